import { randomBytes } from "node:crypto";
import type { Client } from "@libsql/client";
import { type SQL, sql } from "drizzle-orm";
import type { BatchItem } from "drizzle-orm/batch";
import { LibSQLDatabase } from "drizzle-orm/libsql/driver-core";
import { LibSQLSession } from "drizzle-orm/libsql/session";
import { SQLiteAsyncDialect } from "drizzle-orm/sqlite-core";
import { migrate } from "./migrate.ts";
import { timed } from "./timing.ts";

/** A client that can keep a query prepared. */
export type Preparing = { readPrepared(query: string, value: string): unknown[] };

export type Catalog = LibSQLDatabase & { readonly $client: Client & Partial<Preparing> };

type Session = LibSQLSession<Record<string, never>, Record<string, never>>;

/** A statement that has not been sent, so that several can go as one transaction. */
export type Statement = BatchItem<"sqlite">;

/** Milliseconds from 1970, by the catalog's clock. */
export const NOW = sql<number>`cast((julianday('now') - 2440587.5) * 86400000 as integer)`;

export function catalogOver(client: Client): Catalog {
  const watched = new Proxy(client, {
    get(target, name) {
      const member = Reflect.get(target, name);
      return name === "execute" || name === "batch"
        ? (...args: unknown[]) => timed("catalog", () => member.apply(target, args))
        : member?.bind?.(target) ?? member;
    },
  });
  // `drizzle()` does the same, but loads every libSQL client, which slows each start.
  const dialect = new SQLiteAsyncDialect();
  const session: Session = new LibSQLSession(watched, dialect, undefined, {}, undefined);
  const database = new LibSQLDatabase("async", dialect, session, undefined);
  return Object.assign(database, { $client: watched });
}

export async function openCatalog(client: Client): Promise<Catalog> {
  await migrate(client);
  return catalogOver(client);
}

/**
 * Sends statements as one transaction and one round trip. Writes must come before reads: SQLite
 * waits for the lock when a transaction starts with a write, but fails when a reader turns writer.
 */
export async function commit(catalog: Catalog, statements: readonly Statement[]): Promise<void> {
  const [first, ...rest] = statements;
  if (first !== undefined) {
    await catalog.batch([first, ...rest]);
  }
}

/** For a query that is asked thousands of times a second, where preparing it is most of the cost. */
export async function readOften<Row>(
  { $client: client }: Catalog,
  query: string,
  value: string,
): Promise<Row[]> {
  const rows = client.readPrepared?.(query, value) ?? (await client.execute(query, [value])).rows;
  return rows as Row[];
}

/** A list as one parameter, since a statement takes only so many. */
export function listOf(values: readonly string[]): SQL {
  return sql`(select value from json_each(${JSON.stringify(values)}))`;
}

let unusedDigits = "";

/** An id that cannot be guessed, in characters that are safe anywhere. */
export function randomId(bytes = 10): string {
  // Every request takes an id, and asking the system costs as much for a few bytes as for many.
  if (unusedDigits.length < 2 * bytes) {
    unusedDigits = randomBytes(Math.max(bytes, 1024)).toString("hex");
  }
  const id = unusedDigits.slice(0, 2 * bytes);
  unusedDigits = unusedDigits.slice(2 * bytes);
  return id;
}
