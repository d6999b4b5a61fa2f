import type { Hash } from "../functions/chain/hash.ts";
import type { BlobStore, StagedBlob } from "./blobs.ts";
import { randomId } from "./catalog.ts";

type R2Part = { readonly partNumber: number; readonly etag: string };

type R2Upload = {
  uploadPart(partNumber: number, bytes: Uint8Array): Promise<R2Part>;
  complete(parts: R2Part[]): Promise<unknown>;
  abort(): Promise<void>;
};

/** The part of Cloudflare's R2 binding that is used here. */
export type R2Bucket = {
  head(key: string): Promise<unknown>;
  get(
    key: string,
    options?: { range?: { offset: number; length: number } },
  ): Promise<{ body: ReadableStream; arrayBuffer(): Promise<ArrayBuffer> } | null>;
  put(key: string, value: Uint8Array | ReadableStream): Promise<unknown>;
  delete(key: string): Promise<void>;
  createMultipartUpload(key: string): Promise<R2Upload>;
};

/** R2 wants every part but the last to be of one size, and 5 MiB at least. */
const PART_BYTES = 5 << 20;

export function r2Blobs(bucket: R2Bucket): BlobStore {
  const keyOf = (hash: Hash) => `objects/${hash}`;

  /** R2 may refuse a second write of one key within a second. It has the same bytes anyway. */
  async function put(hash: Hash, value: Uint8Array | ReadableStream): Promise<void> {
    try {
      await bucket.put(keyOf(hash), value);
    } catch (error) {
      if (await bucket.head(keyOf(hash)) === null) {
        throw error;
      }
    }
  }

  /** R2 cannot rename, so what outgrows one part is uploaded aside, and then copied. */
  function stage(): Promise<StagedBlob> {
    const aside = `staging/${randomId()}`;
    const part = new Uint8Array(PART_BYTES);
    const parts: R2Part[] = [];
    let filled = 0;
    let upload: R2Upload | undefined;

    async function sendPart(): Promise<void> {
      upload ??= await bucket.createMultipartUpload(aside);
      parts.push(await upload.uploadPart(parts.length + 1, part.slice(0, filled)));
      filled = 0;
    }

    return Promise.resolve({
      async write(bytes) {
        for (let done = 0; done < bytes.length;) {
          if (filled === PART_BYTES) {
            await sendPart();
          }
          const piece = bytes.subarray(done, done + PART_BYTES - filled);
          part.set(piece, filled);
          filled += piece.length;
          done += piece.length;
        }
      },
      async commit(hash) {
        if (upload === undefined) {
          return put(hash, part.subarray(0, filled));
        }
        await sendPart();
        await upload.complete(parts);
        upload = undefined;
        const staged = await bucket.get(aside);
        if (staged === null) {
          throw new Error("R2 lost an upload that it had confirmed.");
        }
        await put(hash, staged.body);
        await bucket.delete(aside);
      },
      async abort() {
        await (upload?.abort() ?? bucket.delete(aside));
      },
    });
  }

  return {
    // A Worker has six connections, and the catalog needs one.
    mostUploads: 5,
    put,
    stage,
    async get(hash, wanted) {
      const range = wanted && { offset: wanted.from, length: wanted.to - wanted.from };
      const found = await bucket.get(keyOf(hash), { range });
      return found === null ? undefined : new Uint8Array(await found.arrayBuffer());
    },
  };
}
