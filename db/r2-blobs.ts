import type { Hash } from "../functions/chain/hash.ts";
import type { BlobStore } from "./blobs.ts";
import { retrying } from "./retries.ts";
import { OBJECTS, stageInParts, type Upload } from "./staged-parts.ts";

/** The part of Cloudflare's R2 binding that is used here. */
export type R2Bucket = {
  head(key: string): Promise<{ size: number } | null>;
  get(
    key: string,
    options?: { range?: { offset: number; length: number } },
  ): Promise<{ body: ReadableStream; arrayBuffer(): Promise<ArrayBuffer> } | null>;
  put(key: string, value: Uint8Array | ReadableStream): Promise<unknown>;
  delete(key: string): Promise<void>;
  createMultipartUpload(key: string): Promise<Upload>;
};

/** The binding ends its errors in a code: InternalError, ServiceUnavailable, TooManyRequests. */
function persist<Value>(call: () => Promise<Value>): Promise<Value> {
  return retrying(call, (error) => /\((?:10001|10043|10058)\)/.test(String(error)));
}

export function r2Blobs(bucket: R2Bucket): BlobStore {
  const headOf = (hash: Hash) => persist(() => bucket.head(OBJECTS + hash));

  /** R2 may refuse a second write of one key within a second. It has the same bytes anyway. */
  function put(hash: Hash, value: () => Promise<Uint8Array | ReadableStream>): Promise<void> {
    return persist(async () => {
      try {
        await bucket.put(OBJECTS + hash, await value());
      } catch (error) {
        if (await headOf(hash) === null) {
          throw error;
        }
      }
    });
  }

  async function bodyOf(key: string): Promise<ReadableStream> {
    const staged = await bucket.get(key);
    if (staged === null) {
      throw new Error("R2 lost an upload that it had confirmed.");
    }
    return staged.body;
  }

  const blobs: BlobStore = {
    // A Worker has six connections, and the catalog needs one.
    mostUploads: 5,
    isLocal: false,
    put: (hash, bytes) => put(hash, () => Promise.resolve(bytes)),
    sizeOf: async (hash) => (await headOf(hash))?.size,
    stage: () =>
      stageInParts({
        put: blobs.put,
        begin: (key) => persist(() => bucket.createMultipartUpload(key)),
        copy: (key, hash) => put(hash, () => bodyOf(key)),
        delete: (key) => persist(() => bucket.delete(key)),
      }),
    get: (hash, wanted) =>
      persist(async () => {
        const range = wanted && { offset: wanted.from, length: wanted.to - wanted.from };
        const found = await bucket.get(OBJECTS + hash, { range });
        return found === null ? undefined : new Uint8Array(await found.arrayBuffer());
      }),
  };
  return blobs;
}
