/** Users, their API tokens, and the settings that all instances share. */
import { eq } from "drizzle-orm";
import { type Catalog, randomId } from "./catalog.ts";
import { digest } from "./object-store.ts";
import { sessions, settings, tokens, users } from "./schema.ts";

export type User = { readonly id: string; readonly name: string };

/** The first user. Its address is of a domain that cannot exist (RFC 2606): no mail is sent. */
export const OWNER = { id: "owner", name: "Owner", email: "owner@cairn.invalid" } as const;

const USER = { id: users.id, name: users.name };

/** Makes a user, unless there is one with this id. */
export async function ensureUser(catalog: Catalog, user: User & { email: string }): Promise<User> {
  const [known] = await catalog.select(USER).from(users).where(eq(users.id, user.id));
  if (known !== undefined) {
    return known;
  }
  const now = new Date();
  await catalog.insert(users).values({
    ...user,
    emailVerified: true,
    createdAt: now,
    updatedAt: now,
  })
    .onConflictDoNothing({ target: users.id });
  return { id: user.id, name: user.name };
}

export async function isSignedIn(catalog: Catalog, user: string): Promise<boolean> {
  const rows = await catalog.select({ expiresAt: sessions.expiresAt }).from(sessions)
    .where(eq(sessions.userId, user));
  return rows.some(({ expiresAt }) => expiresAt.getTime() > Date.now());
}

export async function createToken(catalog: Catalog, user: string): Promise<string> {
  const token = `cairn_${randomId(24)}`;
  await catalog.insert(tokens).values({
    id: randomId(),
    hash: digest(token),
    user,
    name: "Command line",
    role: "administrator",
    createdAt: Date.now(),
  });
  return token;
}

export async function userOfToken(catalog: Catalog, token: string): Promise<User | undefined> {
  const [user] = await catalog.select(USER).from(tokens)
    .innerJoin(users, eq(users.id, tokens.user)).where(eq(tokens.hash, digest(token)));
  return user;
}

/** A setting's value: the one offered, unless some instance has set it before. */
export async function settleSetting(
  catalog: Catalog,
  name: string,
  offered: string,
): Promise<string> {
  const [, [{ value }]] = await catalog.batch([
    catalog.insert(settings).values({ name, value: offered }).onConflictDoNothing(),
    catalog.select().from(settings).where(eq(settings.name, name)),
  ]);
  return value;
}
