/** `doctor`'s checks of the set-up. */
import { existsSync } from "node:fs";
import { statfs } from "node:fs/promises";
import { join } from "node:path";
import { sql } from "drizzle-orm";
import { NOW } from "../../db/catalog.ts";
import { describeFault } from "../../db/faults.ts";
import { GUARDS } from "../../db/guards.ts";
import { someBlobs } from "../../db/inspection.ts";
import { digest } from "../../db/object-store.ts";
import { objects } from "../../db/schema.ts";
import type { Machine } from "../../functions/hosts/machine.ts";
import { BUILT_APP } from "../../functions/hosts/site.ts";
import { sizeText } from "./listing.ts";

type Outcome = { readonly status: "ok" | "note" | "failed"; readonly detail: string };

export type Check = Outcome & { readonly name: string };

const LITTLE_SPACE_BYTES = 256 << 20;
const LARGEST_SKEW_MS = 60_000;

async function checkCatalog({ catalog, settings }: Machine, data: string): Promise<Outcome> {
  const { catalogUrl } = settings;
  // A server's operator looks after its file.
  const [{ integrity_check: verdict }] = catalogUrl === undefined
    ? await catalog.all<{ integrity_check: string }>(sql`pragma integrity_check(1)`)
    : [{ integrity_check: "ok" }];
  const triggers = await catalog.all(sql`select name from sqlite_master where type = 'trigger'`);
  if (verdict !== "ok" || triggers.length < GUARDS.length) {
    const fault = verdict === "ok" ? "Its triggers are gone" : verdict;
    return { status: "failed", detail: `${fault}. Restore a backup.` };
  }
  const place = catalogUrl === undefined ? join(data, "catalog.db") : new URL(catalogUrl).host;
  const some = await catalog.select({ hash: objects.hash }).from(objects).limit(1);
  return some.length > 0
    ? { status: "ok", detail: place }
    : { status: "note", detail: `${place} is empty. Is it the one that you meant?` };
}

async function checkBlobs({ catalog, blobs, settings }: Machine): Promise<Outcome> {
  const bytes = crypto.getRandomValues(new Uint8Array(64));
  const hash = digest(bytes);
  await blobs.put(hash, bytes);
  const read = await blobs.get(hash);
  const listed = await blobs.list()[Symbol.asyncIterator]().next().finally(() =>
    blobs.remove(hash)
  );
  if (read === undefined || digest(read) !== hash) {
    return { status: "failed", detail: `${blobs.location} does not give back what it is given.` };
  }
  if (listed.done) {
    return {
      status: "failed",
      detail: `${blobs.location} does not list what it is given. If CAIRN_S3_ENDPOINT has the ` +
        "bucket's name in it, write {bucket} in its place.",
    };
  }
  const sizes = await Promise.all((await someBlobs(catalog)).map((one) => blobs.sizeOf(one)));
  if (sizes.length > 0 && sizes.every((size) => size === undefined)) {
    return {
      status: "note",
      detail: `${blobs.location} has none of this catalog's first blobs. If they are not lost, ` +
        "check --data and the CAIRN_S3_ settings.",
    };
  }
  return blobs.isLocal && settings.catalogUrl !== undefined
    ? {
      status: "note",
      detail: `Instances that share this catalog must share ${blobs.location} too.`,
    }
    : { status: "ok", detail: blobs.location };
}

async function checkDisk(data: string): Promise<Outcome> {
  const { bavail, bsize } = await statfs(data);
  const free = bavail * bsize;
  return { status: free < LITTLE_SPACE_BYTES ? "note" : "ok", detail: `${sizeText(free)} free` };
}

async function checkClock({ catalog }: Machine): Promise<Outcome> {
  const [{ now }] = await catalog.all<{ now: number }>(sql`select ${NOW} as now`);
  const skew = Math.abs(now - Date.now());
  return {
    status: skew > LARGEST_SKEW_MS ? "note" : "ok",
    detail: `${Math.round(skew / 1000)} s from the catalog's`,
  };
}

function checkApp(): Outcome {
  return existsSync(join(BUILT_APP, "index.html"))
    ? { status: "ok", detail: "built" }
    : { status: "note", detail: 'Not built yet; "cairn serve" builds it.' };
}

export async function checkSetUp(machine: Machine, data: string): Promise<Check[]> {
  const checks = {
    catalog: () => checkCatalog(machine, data),
    blobs: () => checkBlobs(machine),
    disk: () => checkDisk(data),
    clock: () => checkClock(machine),
    app: checkApp,
  };
  const done: Check[] = [];
  for (const [name, check] of Object.entries(checks)) {
    try {
      done.push({ name, ...await check() });
    } catch (error) {
      done.push({ name, status: "failed", detail: describeFault(error) });
    }
  }
  return done;
}
