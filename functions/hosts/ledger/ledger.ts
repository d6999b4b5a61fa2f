/**
 * The catalog and the object store, as `cairn sh` and `cairn redo` use them. It is what a machine
 * has, less the commands and their engines, which take longer to load than a build takes to check.
 */
import { mkdirSync, realpathSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { type Catalog, openCatalog } from "../../../db/catalog.ts";
import { localClient } from "../../../db/local-client.ts";
import { ObjectStore } from "../../../db/object-store.ts";
import { BoundedCache } from "../../chain/cache.ts";
import type { Hash } from "../../chain/hash.ts";
import { ProblemError } from "../../chain/problem.ts";
import { openBlobs } from "../blob-settings.ts";
import { readerOf, type Variables } from "../settings.ts";
import { Contents, diskProblem } from "./contents.ts";
import { Names } from "./paths.ts";

export type Ledger = {
  readonly data: string;
  readonly catalog: Catalog;
  readonly objects: ObjectStore;
  readonly names: Names;
  readonly contents: Contents;
  readonly host: string;
  readonly leaseMs: number;
};

export type FileVersion = { readonly path: string; readonly hash: Hash };

const ROLE = "file:";
const CACHE_BYTES = 32 << 20;

/** Files as the inputs of an action, or the outputs of a result. */
export function rolesOf(names: Names, files: Iterable<FileVersion>): Record<string, Hash> {
  return Object.fromEntries([...files].map(({ path, hash }) => [ROLE + names.nameOf(path), hash]));
}

/** The same, read back: hashes by absolute path. */
export function filesIn(names: Names, roles: Readonly<Record<string, Hash>>): Map<string, Hash> {
  const files = Object.entries(roles).filter(([role]) => role.startsWith(ROLE));
  return new Map(files.map(([role, hash]) => [names.pathOf(role.slice(ROLE.length)), hash]));
}

export async function withLedger<Value>(
  folder: string,
  variables: Variables,
  work: (ledger: Ledger) => Promise<Value>,
): Promise<Value> {
  if (process.platform === "win32") {
    throw new ProblemError("This needs a POSIX shell.", { mend: "On Windows, run it in WSL." });
  }
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw diskProblem("make the data folder", folder, error);
  }
  const data = realpathSync(folder);
  const { text, number } = readerOf(variables);
  const leaseMs = Math.round(number("CAIRN_LEASE_SECONDS", 10) * 1000);
  const address = text("CAIRN_CATALOG_URL");
  const client = address === undefined
    ? await localClient(join(data, "catalog.db"))
    : (await import("../../../db/remote-client.ts"))
      .remoteClient(address, text("CAIRN_CATALOG_TOKEN"));
  try {
    const catalog = await openCatalog(client);
    const blobs = await openBlobs(data, variables);
    const objects = new ObjectStore(catalog, blobs, new BoundedCache(CACHE_BYTES));
    const names = new Names(data);
    const contents = new Contents(catalog, names);
    const host = `${"Bun" in globalThis ? "bun" : "deno"}@${hostname()}`;
    const value = await work({ data, catalog, objects, names, contents, host, leaseMs });
    // It is only a cache.
    await contents.save().catch(() => {});
    return value;
  } finally {
    client.close();
  }
}
