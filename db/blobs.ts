import type { Bytes, Hash } from "../functions/chain/hash.ts";

/** Bytes `from` up to `to`. */
export type ByteRange = { readonly from: number; readonly to: number };

/** A blob that is being written before its hash is known. */
export type StagedBlob = {
  write(bytes: Uint8Array): Promise<void>;
  commit(hash: Hash): Promise<void>;
  abort(): Promise<void>;
};

/** Keeps large objects. A write is durable when it resolves, and a reader never sees half of one. */
export type BlobStore = {
  /** How many writes are worth having under way at once. */
  readonly mostUploads: number;
  put(hash: Hash, bytes: Bytes): Promise<void>;
  get(hash: Hash, range?: ByteRange): Promise<Bytes | undefined>;
  stage(): Promise<StagedBlob>;
};
