/** The catalog: the few things that change. After an edit here, run `deno task migration`. */
import { blob, index, integer, primaryKey, real, sqliteTable, text } from "drizzle-orm/sqlite-core";
import type { Problem } from "../functions/chain/problem.ts";
import type { ObjectKind } from "../functions/chain/references.ts";

export * from "./approval-schema.ts";
export * from "./auth-schema.ts";
export * from "./file-schema.ts";
export * from "./job-schema.ts";
export * from "./model-schema.ts";
export * from "./team-schema.ts";
export * from "./text-schema.ts";
export * from "./upkeep-schema.ts";

/** Every object. `bytes` is null for one that is in the blob store. */
export const objects = sqliteTable("objects", {
  hash: text().primaryKey(),
  size: integer().notNull(),
  /** When it was last written, by the catalog's clock. `gc` spares what is new. */
  storedAt: integer("stored_at").notNull().default(0),
  bytes: blob({ mode: "buffer" }),
});

/** What comes with each object that Cairn itself wrote; see `chain/references.ts`. */
export const links = sqliteTable("links", {
  parent: text().notNull(),
  child: text().notNull(),
  kind: text().$type<ObjectKind>().notNull(),
}, (table) => [
  primaryKey({ columns: [table.parent, table.child, table.kind] }),
  index("links_by_child").on(table.child),
]);

/** The objects of a holder, which is a workflow's id or a shared snapshot's hash. */
export const holdings = sqliteTable("holdings", {
  hash: text().notNull(),
  holder: text().notNull(),
  kind: text().$type<ObjectKind>().notNull(),
}, (table) => [
  primaryKey({ columns: [table.hash, table.holder, table.kind] }),
  index("holdings_by_holder").on(table.holder, table.kind),
]);

export const workflows = sqliteTable("workflows", {
  id: text().primaryKey(),
  /** The account whose results it reuses. */
  owner: text().notNull(),
  title: text().notNull(),
  /** The file that `cairn run` made it from. */
  path: text().unique(),
  folder: text().notNull().default(""),
  archived: integer({ mode: "boolean" }).notNull().default(false),
  /** The colour and the font of its pages. */
  accent: text(),
  font: text(),
  createdAt: integer("created_at").notNull(),
  updatedAt: integer("updated_at").notNull(),
});

export const ROLES = ["viewer", "editor", "owner"] as const;

export const grants = sqliteTable("grants", {
  user: text().notNull(),
  workflow: text().notNull(),
  role: text({ enum: ROLES }).notNull(),
}, (table) => [
  primaryKey({ columns: [table.user, table.workflow] }),
  index("grants_by_workflow").on(table.workflow),
]);

export const branches = sqliteTable("branches", {
  workflow: text().notNull(),
  name: text().notNull(),
  head: text().notNull(),
  /** The last run's snapshot, whose results are fetched together before the next. */
  snapshot: text(),
  /** Raised to cancel its runs, on whichever instance they are. */
  cancellations: integer().notNull().default(0),
}, (table) => [primaryKey({ columns: [table.workflow, table.name] })]);

export const results = sqliteTable("results", {
  account: text().notNull(),
  key: text().notNull(),
  result: text().notNull(),
  /** Executing its action again would give it again: it is neither pinned nor an effect's. */
  repeatable: integer({ mode: "boolean" }).notNull().default(false),
}, (table) => [primaryKey({ columns: [table.account, table.key] })]);

export const leases = sqliteTable("leases", {
  account: text().notNull(),
  key: text().notNull(),
  attempt: text().notNull(),
  /** By the catalog's clock, which all instances share. */
  expiresAt: integer("expires_at").notNull(),
}, (table) => [primaryKey({ columns: [table.account, table.key] })]);

/** The run log. An attempt that is `running` without a lease was cut off. */
export const attempts = sqliteTable("attempts", {
  id: text().primaryKey(),
  workflow: text().notNull(),
  key: text().notNull(),
  user: text().notNull(),
  host: text().notNull(),
  status: text({ enum: ["running", "ran", "failed", "cancelled", "declined"] }).notNull(),
  startedAt: integer("started_at").notNull(),
  ms: real(),
  problem: text({ mode: "json" }).$type<Problem>(),
}, (table) => [index("attempts_by_key").on(table.workflow, table.key, table.startedAt)]);

export const VISIBILITIES = ["public", "link"] as const;

export const shares = sqliteTable("shares", {
  /** Unguessable: it is also the token of a `link` share. */
  id: text().primaryKey(),
  workflow: text().notNull(),
  visibility: text({ enum: VISIBILITIES }).notNull(),
  /** The branch that it follows; null if it is pinned. */
  follow: text(),
  snapshot: text().notNull(),
  createdAt: integer("created_at").notNull(),
}, (table) => [
  index("shares_by_snapshot").on(table.snapshot),
  index("shares_by_workflow").on(table.workflow),
]);

export const settings = sqliteTable("settings", {
  name: text().primaryKey(),
  value: text().notNull(),
});
