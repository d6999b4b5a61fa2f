/** Copies a catalog and its blobs, checking each object: the work of `backup` and of `restore`. */
import type { Client } from "@libsql/client";
import type { BlobStore } from "../../db/blobs.ts";
import { copyCatalog } from "../../db/copy-catalog.ts";
import { DamageError, digest } from "../../db/object-store.ts";
import { inParallel } from "../../db/parallel.ts";
import { counted } from "../chain/counted.ts";
import type { Hash } from "../chain/hash.ts";
import { checkedPieces, harmToBlob } from "./blob-pieces.ts";
import type { Progress } from "./store.ts";

export type Side = { readonly client: Client; readonly blobs: BlobStore };

export type Copied = {
  objects: number;
  /** The blobs that the other side lacked, and their size. */
  blobs: number;
  bytes: number;
  /** Objects that are missing or damaged at the source, and that the other side has no blob for. */
  damaged: Hash[];
};

const COPIES_AT_ONCE = 8;

export async function copyStore(from: Side, to: Side, progress: Progress): Promise<Copied> {
  const copied: Copied = { objects: 0, blobs: 0, bytes: 0, damaged: [] };

  async function copyBlob(hash: Hash, size: number): Promise<void> {
    const blob = await to.blobs.stage();
    try {
      for await (const piece of checkedPieces(from.blobs, hash, size)) {
        await blob.write(piece);
      }
      await blob.commit(hash);
      copied.blobs++;
      copied.bytes += size;
    } catch (error) {
      await blob.abort().catch(() => {});
      if (!(error instanceof DamageError)) {
        throw error;
      }
      copied.damaged.push(hash);
    }
  }

  await copyCatalog(
    from.client,
    to.client,
    ({ rows }) =>
      inParallel(rows, COPIES_AT_ONCE, async (row) => {
        const hash = String(row.hash);
        if (row.bytes instanceof ArrayBuffer) {
          copied.damaged.push(...digest(new Uint8Array(row.bytes)) === hash ? [] : [hash]);
        } else if (await harmToBlob(to.blobs, hash, Number(row.size)) !== undefined) {
          await copyBlob(hash, Number(row.size));
        }
        progress(`Copied ${counted(++copied.objects, "object")}…`);
      }),
  );
  return copied;
}
