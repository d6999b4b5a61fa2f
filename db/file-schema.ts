/**
 * The tables behind `cairn sh` and `cairn redo`, which work on files outside the store. A path is
 * spelled by `hosts/ledger/paths.ts`. What a row names is held under a holder of the row's own.
 */
import { index, integer, primaryKey, sqliteTable, text } from "drizzle-orm/sqlite-core";

/** Each audited command that succeeded. The run log has its time, under the same id. */
export const auditedRuns = sqliteTable("audited_runs", {
  attempt: text().primaryKey(),
  /** The hash of its folder and its text, which the runs of one command share. */
  subject: text().notNull(),
  key: text().notNull(),
  result: text().notNull(),
}, (table) => [index("audited_runs_by_subject").on(table.subject)]);

/** What an audited command did to a file. `hash` is null for one that it removed. */
export const auditedOutputs = sqliteTable("audited_outputs", {
  attempt: text().notNull(),
  path: text().notNull(),
  hash: text(),
  /** The file's type and permissions, as `lstat` gives them. */
  mode: integer().notNull(),
}, (table) => [
  primaryKey({ columns: [table.attempt, table.path] }),
  index("audited_outputs_by_path").on(table.path),
]);

/** The last build of each of redo's targets. Until one succeeds, it has only a log. */
export const targets = sqliteTable("targets", {
  path: text().primaryKey(),
  attempt: text(),
  key: text(),
  /** The hash of what was built; null if the build wrote nothing. */
  output: text(),
  /** The hash of the file that the build is about to replace, until it has done so. */
  replaced: text(),
  /** What the last try wrote to stderr, even if it failed. */
  log: text(),
});

/** A cache, which spares reading a file whose size, times and inode are as they were. */
export const fileHashes = sqliteTable("file_hashes", {
  path: text().primaryKey(),
  signature: text().notNull(),
  hash: text().notNull(),
});
