/** The people of a server: finding, changing and suspending them, and their passwords. */
import { and, asc, eq, exists, ne, or, sql } from "drizzle-orm";
import { alias } from "drizzle-orm/sqlite-core";
import { OWNER } from "./accounts.ts";
import { type Catalog, commit, randomId, type Statement } from "./catalog.ts";
import { credentials, invitations, sessions, users } from "./schema.ts";

export type Person = typeof users.$inferSelect & {
  /** When their invitation ends; null once they have signed in. */
  readonly invitedUntil: number | null;
};

export type PersonChanges = Partial<
  Pick<Person, "name" | "email" | "admin" | "suspended" | "quotaBytes">
>;

/** The provider under which better-auth keeps a password. */
const PASSWORD = "credential";

export function normalEmail(email: string): string {
  return email.trim().toLowerCase();
}

export async function listPeople(catalog: Catalog, where = sql`1`): Promise<Person[]> {
  const rows = await catalog.select({ user: users, invitedUntil: invitations.expiresAt })
    .from(users).leftJoin(invitations, eq(invitations.user, users.id)).where(where)
    .orderBy(asc(users.email));
  return rows.map(({ user, invitedUntil }) => ({ ...user, invitedUntil }));
}

export async function personById(catalog: Catalog, id: string): Promise<Person | undefined> {
  return (await listPeople(catalog, eq(users.id, id)))[0];
}

/** The owner's first address goes on meaning the owner, after it has been changed. */
export async function personByEmail(catalog: Catalog, email: string): Promise<Person | undefined> {
  const address = normalEmail(email);
  const where = address === OWNER.email ? eq(users.id, OWNER.id) : eq(users.email, address);
  return (await listPeople(catalog, where))[0];
}

export function insertPerson(
  catalog: Catalog,
  person: Pick<Person, "id" | "name" | "email" | "admin" | "emailVerified">,
): Statement {
  const now = new Date();
  return catalog.insert(users).values({ ...person, createdAt: now, updatedAt: now });
}

/** False if it would leave the server without an administrator. */
export async function changePerson(
  catalog: Catalog,
  id: string,
  changes: PersonChanges,
): Promise<boolean> {
  const other = alias(users, "other");
  const hasAnother = exists(
    catalog.select({ id: other.id }).from(other).where(and(
      ne(other.id, id),
      eq(other.admin, true),
      eq(other.suspended, false),
      sql`${other.id} not in (select user from ${invitations})`,
    )),
  );
  const stepsDown = changes.admin === false || changes.suspended === true;
  const isSuspended = catalog.select({ id: users.id }).from(users)
    .where(and(eq(users.id, id), eq(users.suspended, true)));
  const [{ rowsAffected }] = await catalog.batch([
    catalog.update(users).set({ ...changes, updatedAt: new Date() })
      .where(and(eq(users.id, id), stepsDown ? or(eq(users.admin, false), hasAnother) : undefined)),
    catalog.delete(sessions).where(and(eq(sessions.userId, id), exists(isSuspended))),
  ]);
  return rowsAffected === 1;
}

/** The hash of a user's password, and the providers that they have signed in with. */
export async function credentialsOf(
  catalog: Catalog,
  user: string,
): Promise<{ password?: string; providers: string[] }> {
  const rows = await catalog.select().from(credentials).where(eq(credentials.userId, user));
  return {
    password: rows.find((row) => row.providerId === PASSWORD)?.password ?? undefined,
    providers: rows.map((row) => row.providerId).filter((id) => id !== PASSWORD),
  };
}

export function putPassword(catalog: Catalog, user: string, hash: string): Statement[] {
  const now = new Date();
  return [
    catalog.delete(credentials)
      .where(and(eq(credentials.userId, user), eq(credentials.providerId, PASSWORD))),
    catalog.insert(credentials).values({
      id: randomId(),
      userId: user,
      accountId: user,
      providerId: PASSWORD,
      password: hash,
      createdAt: now,
      updatedAt: now,
    }),
  ];
}

export function endSessions(catalog: Catalog, user: string, but = ""): Statement {
  return catalog.delete(sessions).where(and(eq(sessions.userId, user), ne(sessions.id, but)));
}

/** Whoever can reach the catalog can get back in, whatever was done in the app. */
export async function reinstateOwner(catalog: Catalog): Promise<void> {
  await commit(catalog, [
    catalog.update(users).set({ admin: true, suspended: false }).where(eq(users.id, OWNER.id)),
  ]);
}
