/** The tables behind `gc`, `push` and `pull`. */
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";

/** Blobs that `gc` is deleting or has deleted; see `sweeps.ts`. */
export const sweeps = sqliteTable("sweeps", {
  hash: text().primaryKey(),
  sweep: text().notNull(),
  /** When the deleting is over, by the catalog's clock. */
  endsAt: integer("ends_at").notNull(),
});

/** What a workflow's file last had in common with a server or an archive. */
export const checkouts = sqliteTable("checkouts", {
  workflow: text().primaryKey(),
  head: text().notNull(),
  /** The workflow's address on the server; null for an archive. */
  address: text(),
  branch: text().notNull(),
});
