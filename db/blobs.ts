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
  /** Whether `sizeOf` costs so little that it can be asked of every blob that a run reuses. */
  readonly isLocal: boolean;
  put(hash: Hash, bytes: Bytes): Promise<void>;
  get(hash: Hash, range?: ByteRange): Promise<Bytes | undefined>;
  sizeOf(hash: Hash): Promise<number | undefined>;
  stage(): Promise<StagedBlob>;
};

/** `writtenAt` is in milliseconds from 1970, by the store's clock. */
export type ListedBlob = { readonly hash: Hash; readonly size: number; readonly writtenAt: number };

/** A blob store as `gc`, `doctor` and `backup` need it. */
export type ManagedBlobs = BlobStore & {
  /** Where it is, for the operator. */
  readonly location: string;
  list(): AsyncIterable<ListedBlob>;
  /** Once the signal is aborted, no request to remove it is made. */
  remove(hash: Hash, signal?: AbortSignal): Promise<void>;
  /** Removes what writers staged before this time and never committed. Gives the bytes freed. */
  dropStaged(before: number): Promise<number>;
};
