/** Users, their API tokens, and the settings that all instances share. */
import { and, desc, eq, gt, isNull, or } from "drizzle-orm";
import { type Catalog, NOW, randomId } from "./catalog.ts";
import { digest } from "./object-store.ts";
import { sessions, settings, tokens, users } from "./schema.ts";

/** A user, with the rights that they are acting with: a token may leave some behind. */
export type User = {
  readonly id: string;
  readonly name: string;
  readonly admin?: boolean;
  /** They came with a token for one workflow, which does not reach their library. */
  readonly isConfined?: boolean;
};

export type Token = typeof tokens.$inferSelect;
export type TokenLimits = Partial<Pick<Token, "name" | "role" | "workflow" | "expiresAt">>;

/** The first user. Its address is of a domain that cannot exist (RFC 2606): no mail is sent. */
export const OWNER = {
  id: "owner",
  name: "Owner",
  email: "owner@cairn.invalid",
  admin: true,
} as const;

const USER = { id: users.id, name: users.name, admin: users.admin };

/** A token's last use is kept no finer than this, so that reading does not mean writing. */
const USE_STEP_MS = 60 * 60 * 1000;

/** Makes a user, unless there is one with this id. */
export async function ensureUser(catalog: Catalog, user: User & { email: string }): Promise<User> {
  const [known] = await catalog.select(USER).from(users).where(eq(users.id, user.id));
  if (known !== undefined) {
    return known;
  }
  const { id, name, email, admin = false } = user;
  const now = new Date();
  await catalog.insert(users)
    .values({ id, name, email, admin, emailVerified: true, createdAt: now, updatedAt: now })
    .onConflictDoNothing({ target: users.id });
  return { id, name, admin };
}

export async function isSignedIn(catalog: Catalog, user: string): Promise<boolean> {
  const rows = await catalog.select({ expiresAt: sessions.expiresAt }).from(sessions)
    .where(eq(sessions.userId, user));
  return rows.some(({ expiresAt }) => expiresAt.getTime() > Date.now());
}

export async function issueToken(
  catalog: Catalog,
  user: string,
  { name = "Command line", role = "administrator", workflow, expiresAt }: TokenLimits = {},
): Promise<{ token: Token; secret: string }> {
  const secret = `cairn_${randomId(24)}`;
  const row = { id: randomId(), hash: digest(secret), user, name, role, workflow, expiresAt };
  const [token] = await catalog.insert(tokens).values({ ...row, createdAt: Date.now() })
    .returning();
  return { token, secret };
}

/** Nothing if it is unknown, revoked or expired, or its user is suspended. */
export async function presentToken(
  catalog: Catalog,
  secret: string,
): Promise<{ user: User; token: Token } | undefined> {
  const [found] = await catalog.select({ user: USER, token: tokens }).from(tokens)
    .innerJoin(users, and(eq(users.id, tokens.user), eq(users.suspended, false)))
    .where(and(
      eq(tokens.hash, digest(secret)),
      or(isNull(tokens.expiresAt), gt(tokens.expiresAt, NOW)),
    ));
  if (found !== undefined && Date.now() - (found.token.usedAt ?? 0) > USE_STEP_MS) {
    // A full disk must not keep anyone from reading.
    await catalog.update(tokens).set({ usedAt: Date.now() }).where(eq(tokens.id, found.token.id))
      .catch(() => {});
  }
  return found;
}

export async function tokensOf(catalog: Catalog, user: string): Promise<Token[]> {
  return await catalog.select().from(tokens).where(eq(tokens.user, user))
    .orderBy(desc(tokens.createdAt));
}

/** False if the user has no such token. */
export async function revokeToken(catalog: Catalog, user: string, id: string): Promise<boolean> {
  const { rowsAffected } = await catalog.delete(tokens)
    .where(and(eq(tokens.user, user), eq(tokens.id, id)));
  return rowsAffected === 1;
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
