/** An invited person is a user from the start, so that they can be given roles before they join. */
import { and, eq, gt, inArray, sql } from "drizzle-orm";
import { alias } from "drizzle-orm/sqlite-core";
import { type Catalog, commit, NOW, randomId } from "./catalog.ts";
import { digest } from "./object-store.ts";
import { insertPerson, normalEmail, personByEmail } from "./people.ts";
import { credentials, datasetGrants, grants, invitations, users } from "./schema.ts";

export const INVITATION_DAYS = 14;

export type Invitation = {
  readonly user: string;
  readonly secret: string;
  readonly expiresAt: number;
};

/** Inviting again gives a new secret in place of the old. Nothing if they have joined already. */
export async function invite(
  catalog: Catalog,
  { email, admin, invitedBy }: { email: string; admin?: boolean; invitedBy: string },
): Promise<Invitation | undefined> {
  const known = await personByEmail(catalog, email);
  if (known?.invitedUntil === null) {
    return undefined;
  }
  const user = known?.id ?? randomId();
  const secret = randomId(24);
  const createdAt = Date.now();
  const expiresAt = createdAt + INVITATION_DAYS * 24 * 60 * 60 * 1000;
  const row = { hash: digest(secret), invitedBy, createdAt, expiresAt };
  const address = normalEmail(email);
  const person = { id: user, name: address.split("@")[0], email: address, emailVerified: true };
  await commit(catalog, [
    known === undefined
      ? insertPerson(catalog, { ...person, admin: admin ?? false })
      : catalog.update(users).set({ admin: admin ?? known.admin }).where(eq(users.id, user)),
    catalog.insert(invitations).values({ user, ...row })
      .onConflictDoUpdate({ target: invitations.user, set: row }),
  ]);
  return { user, secret, expiresAt };
}

/** After the `#`, the secret is in no request, and so in no proxy's log. */
export function addressOfInvitation(origin: string, { secret }: Invitation): string {
  return `${origin}/account/invitation#${secret}`;
}

const isOpen = (secret: string) =>
  and(eq(invitations.hash, digest(secret)), gt(invitations.expiresAt, NOW));

export async function readInvitation(
  catalog: Catalog,
  secret: string,
): Promise<{ email: string; invitedBy: string } | undefined> {
  const inviter = alias(users, "inviter");
  const [found] = await catalog.select({ email: users.email, invitedBy: inviter.name })
    .from(invitations)
    .innerJoin(users, and(eq(users.id, invitations.user), eq(users.suspended, false)))
    .innerJoin(inviter, eq(inviter.id, invitations.invitedBy))
    .where(isOpen(secret));
  return found;
}

/** Uses an invitation up, and sets a name and a password. Of two tries at once, one is false. */
export async function acceptInvitation(
  catalog: Catalog,
  secret: string,
  { name, password }: { name: string; password: string },
): Promise<boolean> {
  const invited = catalog.select({ user: invitations.user }).from(invitations)
    .where(isOpen(secret));
  const [{ rowsAffected }] = await catalog.batch([
    catalog.update(users).set({ name }).where(inArray(users.id, invited)),
    catalog.run(sql`insert into ${credentials}
      (id, created_at, updated_at, user_id, account_id, provider_id, password)
      select ${randomId()}, ${NOW}, ${NOW}, user, user, 'credential', ${password} from ${invited}`),
    catalog.delete(invitations).where(isOpen(secret)),
  ]);
  return rowsAffected === 1;
}

/** They have come in another way: by a provider, or a sign-in link. */
export async function closeInvitation(catalog: Catalog, user: string): Promise<void> {
  await catalog.delete(invitations).where(eq(invitations.user, user));
}

/** Takes away the person too, with the roles that awaited them. False if they have joined. */
export async function withdrawInvitation(catalog: Catalog, user: string): Promise<boolean> {
  const invited = catalog.select({ user: invitations.user }).from(invitations)
    .where(eq(invitations.user, user));
  const [{ rowsAffected }] = await catalog.batch([
    catalog.delete(users).where(inArray(users.id, invited)),
    catalog.delete(credentials).where(inArray(credentials.userId, invited)),
    catalog.delete(grants).where(inArray(grants.user, invited)),
    catalog.delete(datasetGrants).where(inArray(datasetGrants.user, invited)),
    catalog.delete(invitations).where(eq(invitations.user, user)),
  ]);
  return rowsAffected === 1;
}
