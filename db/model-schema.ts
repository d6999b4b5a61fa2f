import { blob, index, integer, primaryKey, sqliteTable, text } from "drizzle-orm/sqlite-core";

/** What models answered, by account and by the content of the request. A row never changes. */
export const modelAnswers = sqliteTable("model_answers", {
  account: text().notNull(),
  /** The hash of the model's name and all that it was sent. */
  request: text().notNull(),
  /** The refresh for which it was asked; empty for none. */
  stamp: text().notNull(),
  /** The workflow that paid for it. Once that is deleted, `gc` drops it. */
  workflow: text().notNull(),
  inputTokens: integer("input_tokens").notNull(),
  outputTokens: integer("output_tokens").notNull(),
  /** A text in UTF-8, or an embedding as little-endian 32-bit floats. */
  bytes: blob({ mode: "buffer" }).notNull(),
}, (table) => [
  primaryKey({ columns: [table.account, table.request, table.stamp] }),
  index("model_answers_by_workflow").on(table.workflow),
]);
