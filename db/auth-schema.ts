/** The tables that better-auth keeps, with the fields that it expects. */
import { index, integer, sqliteTable, text } from "drizzle-orm/sqlite-core";

const time = (name: string) => integer(name, { mode: "timestamp_ms" });

const record = () => ({
  id: text().primaryKey(),
  createdAt: time("created_at").notNull(),
  updatedAt: time("updated_at").notNull(),
});

export const users = sqliteTable("users", {
  ...record(),
  name: text().notNull(),
  email: text().notNull().unique(),
  emailVerified: integer("email_verified", { mode: "boolean" }).notNull(),
  image: text(),
  // The rest are Cairn's own.
  admin: integer({ mode: "boolean" }).notNull().default(false),
  suspended: integer({ mode: "boolean" }).notNull().default(false),
  /** Null for the host's usual quota. */
  quotaBytes: integer("quota_bytes"),
});

export const sessions = sqliteTable("sessions", {
  ...record(),
  userId: text("user_id").notNull(),
  token: text().notNull().unique(),
  expiresAt: time("expires_at").notNull(),
  ipAddress: text("ip_address"),
  userAgent: text("user_agent"),
}, (table) => [index("sessions_by_user").on(table.userId)]);

/** A user's ways to sign in, which better-auth calls accounts. */
export const credentials = sqliteTable("credentials", {
  ...record(),
  userId: text("user_id").notNull(),
  accountId: text("account_id").notNull(),
  providerId: text("provider_id").notNull(),
  accessToken: text("access_token"),
  refreshToken: text("refresh_token"),
  idToken: text("id_token"),
  accessTokenExpiresAt: time("access_token_expires_at"),
  refreshTokenExpiresAt: time("refresh_token_expires_at"),
  scope: text(),
  password: text(),
}, (table) => [index("credentials_by_user").on(table.userId)]);

export const verifications = sqliteTable("verifications", {
  ...record(),
  identifier: text().notNull(),
  value: text().notNull(),
  expiresAt: time("expires_at").notNull(),
}, (table) => [index("verifications_by_identifier").on(table.identifier)]);
