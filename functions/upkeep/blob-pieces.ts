import type { BlobStore } from "../../db/blobs.ts";
import { DamageError, piecesOf } from "../../db/object-store.ts";
import type { Bytes, Hash } from "../chain/hash.ts";

/** A blob straight from its store, which fails before its end unless it is what its hash says. */
export async function* checkedPieces(
  blobs: BlobStore,
  hash: Hash,
  size: number,
): AsyncGenerator<Bytes> {
  const found = await blobs.sizeOf(hash);
  if (found !== size) {
    throw new DamageError(hash, found === undefined ? "missing" : "damaged");
  }
  yield* piecesOf(
    {
      async readRange(_hash, _size, range) {
        const bytes = await blobs.get(hash, range);
        if (bytes?.length !== range.to - range.from) {
          throw new DamageError(hash, "damaged");
        }
        return bytes;
      },
    },
    hash,
    size,
  );
}

/** Nothing for a blob that is sound. */
export async function harmToBlob(
  blobs: BlobStore,
  hash: Hash,
  size: number,
): Promise<DamageError["state"] | undefined> {
  try {
    for await (const _piece of checkedPieces(blobs, hash, size)) {
      // Reading it to its end checks it.
    }
  } catch (error) {
    return error instanceof DamageError ? error.state : Promise.reject(error);
  }
}
