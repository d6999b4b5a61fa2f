/** Staging in a bucket, which cannot rename: what outgrows one part is uploaded aside, then moved. */
import type { Bytes, Hash } from "../functions/chain/hash.ts";
import type { StagedBlob } from "./blobs.ts";
import { randomId } from "./catalog.ts";

export type Part = { readonly partNumber: number; readonly etag: string };

export type Upload = {
  uploadPart(partNumber: number, bytes: Bytes): Promise<Part>;
  complete(parts: Part[]): Promise<unknown>;
  abort(): Promise<void>;
};

export type Bucket = {
  put(hash: Hash, bytes: Bytes): Promise<void>;
  begin(key: string): Promise<Upload>;
  copy(key: string, hash: Hash): Promise<void>;
  delete(key: string): Promise<void>;
};

/** The folders of a bucket. R2 has the same ones through its binding and its S3 API. */
export const OBJECTS = "objects/";
export const STAGING = "staging/";

/** S3 and R2 want every part but the last to be 5 MiB at least, and R2 all of one size. */
const PART_BYTES = 5 << 20;

export function stageInParts(bucket: Bucket): Promise<StagedBlob> {
  const aside = STAGING + randomId();
  const part = new Uint8Array(PART_BYTES);
  const parts: Part[] = [];
  let filled = 0;
  let upload: Upload | undefined;

  async function sendPart(): Promise<void> {
    upload ??= await bucket.begin(aside);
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
        return bucket.put(hash, part.subarray(0, filled));
      }
      await sendPart();
      await upload.complete(parts);
      upload = undefined;
      await bucket.copy(aside, hash);
      await bucket.delete(aside);
    },
    async abort() {
      await (upload?.abort() ?? bucket.delete(aside));
    },
  });
}
