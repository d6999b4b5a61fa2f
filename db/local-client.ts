import { pathToFileURL } from "node:url";
import { type Client, createClient } from "@libsql/client/sqlite3";
import Database from "libsql";
import type { Preparing } from "./catalog.ts";

/** How long to wait for another process, such as `cairn run` beside a server, to finish a write. */
const BUSY_MS = 15_000;

/** A catalog in a file. One connection writes, so this process's writes never contend. */
export async function localClient(path: string): Promise<Client & Preparing> {
  const client = createClient({ url: pathToFileURL(path).href, timeout: BUSY_MS, concurrency: 1 });
  const deadline = Date.now() + BUSY_MS;
  while (true) {
    try {
      await client.execute("pragma journal_mode = wal");
      return withReader(client, path);
    } catch (error) {
      // Changing the journal mode does not wait for a lock, as other statements do.
      if (!String(error).includes("SQLITE_BUSY") || Date.now() > deadline) {
        throw error;
      }
      client.reconnect();
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
  }
}

/** The client prepares each statement anew, so those that are kept need a connection of their own. */
function withReader(client: Client, path: string): Client & Preparing {
  const close = client.close.bind(client);
  const statements = new Map<string, Database.Statement>();
  let reader: Database.Database | undefined;
  return Object.assign(client, {
    readPrepared(query: string, value: string): unknown[] {
      if (client.closed) {
        throw new Error("The catalog is closed.");
      }
      reader ??= new Database(path, { timeout: BUSY_MS });
      const statement = statements.get(query) ?? reader.prepare(query);
      // One that fails is not used again.
      statements.delete(query);
      const rows = statement.all([value]);
      statements.set(query, statement);
      return rows;
    },
    close() {
      // A connection stays open while any of its statements can be reached.
      statements.clear();
      reader?.close();
      close();
    },
  });
}
