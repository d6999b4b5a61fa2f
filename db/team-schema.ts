/** The tables of teams: tokens, invitations, webhooks, rate limits and the library. */
import { index, integer, primaryKey, sqliteTable, text, unique } from "drizzle-orm/sqlite-core";
import type { ArtifactKind } from "../functions/chain/artifacts.ts";
import type { Role } from "./workflows.ts";

/**
 * The most that a token may do. `administrator` takes nothing away from its user. `runner` serves
 * `cairn runner` and nothing else, for as long as its user is an administrator.
 */
export const TOKEN_ROLES = ["viewer", "editor", "owner", "administrator", "runner"] as const;

/** API tokens. Here and below, only the hash of a secret is kept. */
export const tokens = sqliteTable("tokens", {
  id: text().primaryKey(),
  hash: text().notNull().unique(),
  user: text().notNull(),
  name: text().notNull(),
  role: text({ enum: TOKEN_ROLES }).notNull(),
  /** The one workflow that it reaches; null for all of its user's. */
  workflow: text(),
  createdAt: integer("created_at").notNull(),
  expiresAt: integer("expires_at"),
  /** To the hour. */
  usedAt: integer("used_at"),
}, (table) => [index("tokens_by_user").on(table.user)]);

/** An invited person is a user from the start, and has a row here until they first sign in. */
export const invitations = sqliteTable("invitations", {
  user: text().primaryKey(),
  hash: text().notNull().unique(),
  invitedBy: text("invited_by").notNull(),
  createdAt: integer("created_at").notNull(),
  expiresAt: integer("expires_at").notNull(),
});

/** A secret address that refreshes a branch's pinned inputs and runs it, as its maker. */
export const hooks = sqliteTable("hooks", {
  id: text().primaryKey(),
  hash: text().notNull().unique(),
  workflow: text().notNull(),
  branch: text().notNull(),
  user: text().notNull(),
  createdAt: integer("created_at").notNull(),
  usedAt: integer("used_at"),
}, (table) => [index("hooks_by_workflow").on(table.workflow)]);

/** How often something was tried in a window, which ends by the catalog's clock. */
export const throttles = sqliteTable("throttles", {
  name: text().primaryKey(),
  count: integer().notNull(),
  endsAt: integer("ends_at").notNull(),
}, (table) => [index("throttles_by_end").on(table.endsAt)]);

/** The library. A row outlives its versions, so that no number is ever given twice. */
export const datasets = sqliteTable("datasets", {
  id: text().primaryKey(),
  owner: text().notNull(),
  name: text().notNull(),
  /** The number of its last version. */
  latest: integer().notNull(),
  deletedAt: integer("deleted_at"),
}, (table) => [unique("datasets_by_name").on(table.name, table.owner)]);

/** The register. A version's objects are held by its dataset's id. */
export const datasetVersions = sqliteTable("dataset_versions", {
  dataset: text().notNull(),
  version: integer().notNull(),
  artifact: text().notNull(),
  kind: text().$type<ArtifactKind>().notNull(),
  change: text({ enum: ["replace", "append"] }).notNull(),
  rows: integer(),
  columns: integer(),
  bytes: integer().notNull(),
  /** The file or the workflow that it came from, in words. */
  source: text().notNull(),
  /** The key of the cell that uploaded it, so that a repeated attempt adds no second version. */
  key: text(),
  maker: text().notNull(),
  createdAt: integer("created_at").notNull(),
}, (table) => [primaryKey({ columns: [table.dataset, table.version] })]);

export const datasetGrants = sqliteTable("dataset_grants", {
  user: text().notNull(),
  dataset: text().notNull(),
  role: text().$type<Role>().notNull(),
}, (table) => [
  primaryKey({ columns: [table.user, table.dataset] }),
  index("dataset_grants_by_dataset").on(table.dataset),
]);

/** Who last put each library cell into a workflow: the cell may do no more than they may. */
export const cellWriters = sqliteTable("cell_writers", {
  workflow: text().notNull(),
  /** The hash of the cell's command and arguments. */
  invocation: text().notNull(),
  /** Null for a token that does not reach the library. */
  user: text(),
  /** Whether they had an administrator's rights with them. */
  admin: integer({ mode: "boolean" }).notNull(),
}, (table) => [primaryKey({ columns: [table.workflow, table.invocation] })]);
