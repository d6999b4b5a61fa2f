import { integer, primaryKey, sqliteTable, text } from "drizzle-orm/sqlite-core";

/** Each user's templates and procedures. A version never changes. */
export const texts = sqliteTable("texts", {
  owner: text().notNull(),
  name: text().notNull(),
  version: integer().notNull(),
  text: text().notNull(),
  createdAt: integer("created_at").notNull(),
}, (table) => [primaryKey({ columns: [table.owner, table.name, table.version] })]);
