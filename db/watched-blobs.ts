import type { BlobStore } from "./blobs.ts";
import { FAULTS, storageFault } from "./faults.ts";
import { timed } from "./timing.ts";

function watched<Value>(call: () => Promise<Value>): Promise<Value> {
  return timed("blobs", call).catch((error) => Promise.reject(storageFault(FAULTS.blobs, error)));
}

/** The same store, with its calls timed and its faults marked as its own. */
export function watchedBlobs(blobs: BlobStore): BlobStore {
  return {
    mostUploads: blobs.mostUploads,
    isLocal: blobs.isLocal,
    put: (hash, bytes) => watched(() => blobs.put(hash, bytes)),
    get: (hash, range) => watched(() => blobs.get(hash, range)),
    sizeOf: (hash) => watched(() => blobs.sizeOf(hash)),
    async stage() {
      const blob = await watched(() => blobs.stage());
      return {
        write: (bytes) => watched(() => blob.write(bytes)),
        commit: (hash) => watched(() => blob.commit(hash)),
        abort: () => blob.abort(),
      };
    },
  };
}
