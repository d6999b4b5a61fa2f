import { pathToFileURL } from "node:url";
import { type Client, createClient } from "@libsql/client/sqlite3";

/** How long to wait for another process, such as `cairn run` beside a server, to finish a write. */
const BUSY_MS = 15_000;

/** A catalog in a file. It has one connection, so this process's writes never contend. */
export async function localClient(path: string): Promise<Client> {
  const client = createClient({ url: pathToFileURL(path).href, timeout: BUSY_MS, concurrency: 1 });
  const deadline = Date.now() + BUSY_MS;
  while (true) {
    try {
      await client.execute("pragma journal_mode = wal");
      return client;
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
