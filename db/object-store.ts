/** Reads objects: small ones from the catalog, large ones from the blob store. */
import { createHash } from "node:crypto";
import { and, eq, inArray, or, sql } from "drizzle-orm";
import type { BoundedCache } from "../functions/chain/cache.ts";
import type { Bytes, Hash } from "../functions/chain/hash.ts";
import { type Problem, ProblemError } from "../functions/chain/problem.ts";
import type { ObjectKind } from "../functions/chain/references.ts";
import type { ObjectReader } from "../functions/chain/store.ts";
import type { BlobStore, ByteRange } from "./blobs.ts";
import { type Catalog, listOf } from "./catalog.ts";
import { forgetResultsWith } from "./losses.ts";
import { links, objects } from "./schema.ts";
import { watchedBlobs } from "./watched-blobs.ts";

/** Chunks and files up to this size live in the catalog, whose blobs are slow but cost no request. */
export const SMALL_BYTES = 32 * 1024;

/** Reads of a large object are this long. */
const PIECE_BYTES = 2 << 20;
const HEAD_BYTES = 256 << 10;

/** A libSQL server answers with 10 MB at most, in base64. */
const ANSWER_BYTES = 4 << 20;

/** An object that is not there, or is not what its hash says. */
export class DamageError extends ProblemError {
  override readonly name = "DamageError";
  readonly hash: Hash;
  readonly state: "missing" | "damaged";

  constructor(hash: Hash, state: DamageError["state"]) {
    super(`The stored object ${hash} is ${state}.`, {
      mend: "Running the workflow recomputes it, unless it is a file (upload it again) or a " +
        "pinned result (refresh it, or restore a backup).",
    });
    this.hash = hash;
    this.state = state;
  }
}

/** The object that a problem says is missing or damaged. From a thread, only its text arrives. */
export function damagedIn({ message }: Problem): Hash | undefined {
  return /The stored object ([0-9a-f]{64}) is /.exec(message)?.[1];
}

/** The same hash as `hashBytes`, several times as fast. */
export function digest(bytes: Uint8Array | string): Hash {
  return createHash("sha256").update(bytes).digest("hex");
}

type Row = { readonly size: number; readonly bytes?: Bytes };

export class ObjectStore implements ObjectReader {
  readonly catalog: Catalog;
  readonly blobs: BlobStore;
  private readonly cache: BoundedCache<Bytes>;
  /** The look-ups asked for in this turn of the event loop, which go as one query. */
  private gathering?: { hashes: Hash[]; rows: Promise<Map<Hash, Row>> };

  constructor(catalog: Catalog, blobs: BlobStore, cache: BoundedCache<Bytes>) {
    this.catalog = catalog;
    this.blobs = watchedBlobs(blobs);
    this.cache = cache;
  }

  async read(hash: Hash, size = 0): Promise<Bytes> {
    try {
      const small = size > SMALL_BYTES ? undefined : (await this.rowOf(hash)).bytes;
      return small ?? checked(hash, await this.blobs.get(hash));
    } catch (error) {
      throw await this.noted(error);
    }
  }

  /** Gives an error back, having seen to it that any damage which it reports is recomputed. */
  async noted(error: unknown): Promise<unknown> {
    if (error instanceof DamageError) {
      // The damage is what the caller must hear of, even if the catalog is failing too.
      await forgetResultsWith(this.catalog, [error.hash]).catch(() => {});
    }
    return error;
  }

  async sizeOf(hash: Hash): Promise<number> {
    const row = await this.rowOf(hash).catch(async (error) =>
      Promise.reject(await this.noted(error))
    );
    return row.size;
  }

  /** Part of an object. A part of a large one cannot be checked against the hash. */
  async readRange(hash: Hash, size: number, range: ByteRange): Promise<Bytes> {
    const small = size > SMALL_BYTES ? undefined : (await this.rowOf(hash)).bytes;
    const bytes = small?.slice(range.from, range.to) ?? await this.blobs.get(hash, range) ??
      (await this.rowOf(hash)).bytes?.slice(range.from, range.to);
    if (bytes?.length !== range.to - range.from) {
      throw await this.noted(new DamageError(hash, bytes === undefined ? "missing" : "damaged"));
    }
    return bytes;
  }

  /** Fetches an object and its children of one kind in one query, so that reading them needs none. */
  async prefetch(parent: Hash, kind: ObjectKind): Promise<void> {
    if (this.cache.get(parent) === undefined) {
      const children = this.catalog.select({ hash: links.child }).from(links)
        .where(and(eq(links.parent, parent), eq(links.kind, kind)));
      await this.select(or(eq(objects.hash, parent), inArray(objects.hash, children)));
    }
  }

  private async rowOf(hash: Hash): Promise<Row> {
    const cached = this.cache.get(hash);
    if (cached !== undefined) {
      return { size: cached.length, bytes: cached };
    }
    if (this.gathering === undefined) {
      const hashes: Hash[] = [];
      const rows = Promise.resolve().then(() => {
        this.gathering = undefined;
        return this.select(inArray(objects.hash, listOf(hashes)));
      });
      this.gathering = { hashes, rows };
    }
    this.gathering.hashes.push(hash);
    const row = (await this.gathering.rows).get(hash);
    if (row === undefined) {
      throw new DamageError(hash, "missing");
    }
    return { size: row.size, bytes: row.bytes && checked(hash, row.bytes) };
  }

  /** Rows past what one answer can hold come without their bytes, and are asked for again. */
  private async select(where: ReturnType<typeof or>): Promise<Map<Hash, Row>> {
    const before = sql`coalesce(sum(length(${objects.bytes})) over (order by ${objects.hash}
      rows between unbounded preceding and 1 preceding), 0)`;
    const found = await this.catalog.select({
      hash: objects.hash,
      size: objects.size,
      bytes: sql<ArrayBuffer | null>`iif(${before} < ${ANSWER_BYTES}, ${objects.bytes}, null)`,
      isInline: sql<number>`${objects.bytes} is not null`,
    }).from(objects).where(where);
    const left = found.filter((row) => row.isInline && row.bytes === null).map((row) => row.hash);
    const rows = left.length > 0
      ? await this.select(inArray(objects.hash, listOf(left)))
      : new Map();
    for (const { hash, size, bytes: stored } of found.filter((row) => !rows.has(row.hash))) {
      const bytes = stored === null ? undefined : new Uint8Array(stored);
      rows.set(hash, { size, bytes });
      if (bytes !== undefined && digest(bytes) === hash) {
        this.cache.set(hash, bytes, size + 200);
      }
    }
    return rows;
  }
}

function checked(hash: Hash, bytes: Bytes | undefined): Bytes {
  if (bytes === undefined || digest(bytes) !== hash) {
    throw new DamageError(hash, bytes === undefined ? "missing" : "damaged");
  }
  return bytes;
}

/** An object, or a range of it, in pieces. A whole object fails before its end if it is damaged. */
export async function* piecesOf(
  store: Pick<ObjectStore, "readRange"> & Partial<Pick<ObjectStore, "noted">>,
  hash: Hash,
  size: number,
  { from, to }: ByteRange = { from: 0, to: size },
): AsyncGenerator<Bytes> {
  const hasher = to - from === size ? createHash("sha256") : undefined;
  const readAt = (start: number, length: number) =>
    store.readRange(hash, size, { from: start, to: Math.min(to, start + length) });
  let ahead: Promise<Bytes> | undefined;
  for (let start = from; start < to;) {
    // A short first piece serves those who only look at the head. The others are read one ahead.
    const isFirst = start === from;
    const piece = await (ahead ?? readAt(start, isFirst ? HEAD_BYTES : PIECE_BYTES));
    start += piece.length;
    ahead = isFirst || start === to ? undefined : readAt(start, PIECE_BYTES);
    ahead?.catch(() => {});
    hasher?.update(piece);
    if (start === to && hasher !== undefined && hasher.digest("hex") !== hash) {
      const error = new DamageError(hash, "damaged");
      throw await store.noted?.(error) ?? error;
    }
    yield piece;
  }
}
