import { integer, primaryKey, sqliteTable, text } from "drizzle-orm/sqlite-core";
import type { Errand } from "./job-schema.ts";

/** The question of a `wait for approval` cell, from when it is asked until a run takes the answer. */
export const approvals = sqliteTable("approvals", {
  workflow: text().notNull(),
  key: text().notNull(),
  /** As the cell has it, and with its values filled in. */
  typed: text().notNull(),
  question: text().notNull(),
  askedAt: integer("asked_at").notNull(),
  expiresAt: integer("expires_at"),
  /** The server's run that stopped here, and its `resume`. A run at a terminal waits instead. */
  errand: text({ mode: "json" }).$type<Errand & { readonly resume: string }>(),
  decision: text({ mode: "json" }).$type<{ readonly approved: boolean; readonly by: string }>(),
}, (table) => [primaryKey({ columns: [table.workflow, table.key] })]);
