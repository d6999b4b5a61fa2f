/**
 * A result stands only while its data does. When an object turns out to be missing or damaged, the
 * results that have it are forgotten, and the next run makes them again, which writes it anew. A
 * pinned result stays: what would replace it is something else, so that takes a refresh.
 */
import { and, eq, inArray, isNull } from "drizzle-orm";
import type { Hash } from "../functions/chain/hash.ts";
import type { BlobStore } from "./blobs.ts";
import type { Catalog } from "./catalog.ts";
import { above, below, seedOf } from "./reach.ts";
import { objects, results } from "./schema.ts";

export async function forgetResultsWith(catalog: Catalog, lost: readonly Hash[]): Promise<void> {
  await catalog.delete(results)
    .where(and(eq(results.repeatable, true), inArray(results.result, above(seedOf(lost)))));
}

/** Looks for the blobs of these results, where that is cheap. True if any is gone. */
export async function noticeLosses(
  { catalog, blobs }: { readonly catalog: Catalog; readonly blobs: BlobStore },
  hashes: readonly Hash[],
): Promise<boolean> {
  if (!blobs.isLocal || hashes.length === 0) {
    return false;
  }
  const rows = await catalog.select({ hash: objects.hash, size: objects.size }).from(objects)
    .where(and(inArray(objects.hash, below(seedOf(hashes))), isNull(objects.bytes)));
  const sizes = await Promise.all(rows.map(({ hash }) => blobs.sizeOf(hash)));
  const lost = rows.filter(({ size }, index) => sizes[index] !== size).map(({ hash }) => hash);
  if (lost.length > 0) {
    await forgetResultsWith(catalog, lost);
  }
  return lost.length > 0;
}
