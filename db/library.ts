/** The library: datasets by owner and name, the register of their versions, and roles in them. */
import { and, asc, desc, eq, gt, inArray, isNotNull, type SQL, sql } from "drizzle-orm";
import { alias } from "drizzle-orm/sqlite-core";
import type { Hash } from "../functions/chain/hash.ts";
import type { User } from "./accounts.ts";
import { type Catalog, commit, listOf, type Statement } from "./catalog.ts";
import { hold } from "./holdings.ts";
import { MEMBER, type Member } from "./members.ts";
import {
  datasetGrants,
  datasets,
  datasetVersions,
  holdings,
  invitations,
  users,
} from "./schema.ts";
import type { Role } from "./workflows.ts";

export type Version = typeof datasetVersions.$inferSelect;

/** A version, with its maker's address. */
export type RegisteredVersion = Version & { readonly makerEmail: string };

/** A dataset as one user sees it. */
export type Dataset = typeof datasets.$inferSelect & {
  readonly ownerEmail: string;
  readonly role: Role;
  readonly newest: RegisteredVersion;
};

export type Reach = Pick<User, "id" | "admin">;

/**
 * The datasets that a user has a role in, those in the bin too, last changed first. An
 * administrator has others only by naming their owner, so that their own names stay their own.
 */
export async function datasetsOf(
  catalog: Catalog,
  user: Reach,
  { name, owner }: { name?: string; owner?: string } = {},
): Promise<Dataset[]> {
  const makers = alias(users, "makers");
  const rows = await catalog.select({
    dataset: datasets,
    newest: datasetVersions,
    role: datasetGrants.role,
    ownerEmail: users.email,
    makerEmail: makers.email,
  }).from(datasets)
    .innerJoin(
      datasetVersions,
      and(eq(datasetVersions.dataset, datasets.id), eq(datasetVersions.version, datasets.latest)),
    )
    .innerJoin(users, eq(users.id, datasets.owner))
    .innerJoin(makers, eq(makers.id, datasetVersions.maker))
    .leftJoin(
      datasetGrants,
      and(eq(datasetGrants.dataset, datasets.id), eq(datasetGrants.user, user.id)),
    )
    .where(and(
      name === undefined ? undefined : eq(datasets.name, name),
      owner === undefined ? undefined : eq(datasets.owner, owner),
      user.admin && owner !== undefined ? undefined : isNotNull(datasetGrants.role),
    ))
    .orderBy(desc(datasetVersions.createdAt), asc(datasets.name));
  return rows.map(({ dataset, newest, role, ownerEmail, makerEmail }) => ({
    ...dataset,
    ownerEmail,
    role: user.admin || role === null ? "owner" : role,
    newest: { ...newest, makerEmail },
  }));
}

async function versionsWhere(catalog: Catalog, where?: SQL): Promise<RegisteredVersion[]> {
  const rows = await catalog.select({ version: datasetVersions, makerEmail: users.email })
    .from(datasetVersions).innerJoin(users, eq(users.id, datasetVersions.maker)).where(where)
    .orderBy(desc(datasetVersions.createdAt), desc(datasetVersions.version));
  return rows.map(({ version, makerEmail }) => ({ ...version, makerEmail }));
}

/** Newest first. */
export function versionsOf(catalog: Catalog, ids: readonly string[]): Promise<RegisteredVersion[]> {
  return versionsWhere(catalog, inArray(datasetVersions.dataset, listOf(ids)));
}

export async function readVersion(
  catalog: Catalog,
  dataset: string,
  by: { version: number } | { key: Hash },
): Promise<RegisteredVersion | undefined> {
  const which = "key" in by
    ? eq(datasetVersions.key, by.key)
    : eq(datasetVersions.version, by.version);
  return (await versionsWhere(catalog, and(eq(datasetVersions.dataset, dataset), which)))[0];
}

/** Whether an account has, or ever had, a dataset of this name. */
export async function hasUsedName(catalog: Catalog, owner: string, name: string): Promise<boolean> {
  const named = and(eq(datasets.owner, owner), eq(datasets.name, name), gt(datasets.latest, 0));
  return await catalog.$count(datasets, named) > 0;
}

/** The row for a name, whether or not it has versions. */
export async function reserveName(
  catalog: Catalog,
  { id, owner, name }: Pick<Dataset, "id" | "owner" | "name">,
): Promise<typeof datasets.$inferSelect> {
  const [, [row]] = await catalog.batch([
    catalog.insert(datasets).values({ id, owner, name, latest: 0 }).onConflictDoNothing(),
    catalog.select().from(datasets).where(and(eq(datasets.owner, owner), eq(datasets.name, name))),
  ]);
  return row;
}

/**
 * Adds the version after `dataset.latest`, or nothing if somebody else has got there first. A name
 * that is taken out of the bin this way is a fresh start: it is shared with nobody.
 */
export async function addVersion(
  catalog: Catalog,
  dataset: typeof datasets.$inferSelect,
  version: Omit<Version, "dataset" | "version">,
): Promise<number | undefined> {
  const { id, owner } = dataset;
  const number = dataset.latest + 1;
  const binned = catalog.select({ id: datasets.id }).from(datasets)
    .where(and(eq(datasets.id, id), isNotNull(datasets.deletedAt)));
  try {
    await commit(catalog, [
      catalog.insert(datasetVersions).values({ ...version, dataset: id, version: number }),
      catalog.delete(datasetGrants).where(inArray(datasetGrants.dataset, binned)),
      catalog.update(datasets).set({ latest: number, deletedAt: null }).where(eq(datasets.id, id)),
      grantDataset(catalog, id, owner, "owner"),
      hold(catalog, id, { hash: version.artifact, kind: version.kind }),
    ]);
    return number;
  } catch (error) {
    const rival = await readVersion(catalog, id, { version: number });
    if (rival === undefined) {
      throw error;
    }
    // The catalog may have taken the write and lost the answer.
    return rival.key === version.key ? number : undefined;
  }
}

export function grantDataset(
  catalog: Catalog,
  dataset: string,
  user: string,
  role: Role,
): Statement {
  return catalog.insert(datasetGrants).values({ dataset, user, role })
    .onConflictDoUpdate({ target: [datasetGrants.user, datasetGrants.dataset], set: { role } });
}

export function revokeDataset(catalog: Catalog, dataset: string, user: string): Statement {
  return catalog.delete(datasetGrants)
    .where(and(eq(datasetGrants.dataset, dataset), eq(datasetGrants.user, user)));
}

export async function membersOfDataset(catalog: Catalog, dataset: string): Promise<Member[]> {
  return await catalog.select({ ...MEMBER, role: datasetGrants.role }).from(datasetGrants)
    .innerJoin(users, eq(users.id, datasetGrants.user))
    .leftJoin(invitations, eq(invitations.user, users.id))
    .where(eq(datasetGrants.dataset, dataset)).orderBy(asc(users.email));
}

/** Moves datasets to the bin, or with null out of it. */
export async function binDatasets(
  catalog: Catalog,
  ids: readonly string[],
  deletedAt: number | null,
): Promise<void> {
  await catalog.update(datasets).set({ deletedAt }).where(inArray(datasets.id, listOf(ids)));
}

/** Frees a dataset that is in the bin. Its row stays, so that its numbers are not given again. */
export async function purgeDataset(catalog: Catalog, id: string): Promise<void> {
  const binned = sql`(select id from ${datasets} where id = ${id} and deleted_at is not null)`;
  await commit(catalog, [
    catalog.delete(datasetVersions).where(inArray(datasetVersions.dataset, binned)),
    catalog.delete(datasetGrants).where(inArray(datasetGrants.dataset, binned)),
    catalog.delete(holdings).where(inArray(holdings.holder, binned)),
  ]);
}
