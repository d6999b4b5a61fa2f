/**
 * Writes objects. Large ones go to the blob store at once, a few at a time, while the work goes on.
 * Rows wait for `statements()`, which resolves only when every blob is durable: so no row ever
 * names a blob that a crash could take away.
 */
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { setImmediate } from "node:timers/promises";
import { sql } from "drizzle-orm";
import { type Bytes, encodeObject, type Hash } from "../functions/chain/hash.ts";
import type { StoredFile } from "../functions/chain/objects.ts";
import { type ChainObject, referencesOf } from "../functions/chain/references.ts";
import type { ObjectReader, ObjectWriter } from "../functions/chain/store.ts";
import type { StagedBlob } from "./blobs.ts";
import { commit, NOW, type Statement } from "./catalog.ts";
import { digest, type ObjectStore, SMALL_BYTES } from "./object-store.ts";
import { links, objects } from "./schema.ts";
import { clearMarks } from "./sweeps.ts";

/** JSON stays in the catalog up to this size, so that a workflow opens in a few queries. */
const LARGEST_INLINE_JSON = 1 << 20;
const MOST_WAITING_BYTES = 2 << 20;
/** A write is flushed only after a turn of the event loop, which a cell that computes never gives. */
const WRITES_A_TURN = 8;
const ROWS_A_STATEMENT = 200;

export class ObjectBatch implements ObjectReader, ObjectWriter {
  private readonly store: ObjectStore;
  private readonly written = new Set<Hash>();
  /** What can be read only from here, as it has yet to reach its store. */
  private readonly pending = new Map<Hash, Bytes>();
  private readonly uploads = new Set<Promise<void>>();
  private rows: (typeof objects.$inferInsert)[] = [];
  private edges: [Hash, Hash, string][] = [];
  private waitingBytes = 0;
  private failure?: { error: unknown };

  constructor(store: ObjectStore) {
    this.store = store;
  }

  read(hash: Hash, size?: number): Promise<Bytes> {
    const bytes = this.pending.get(hash);
    return bytes === undefined ? this.store.read(hash, size) : Promise.resolve(bytes);
  }

  writeBytes(bytes: Bytes): Promise<Hash> {
    return this.write(bytes, SMALL_BYTES);
  }

  async writeObject(object: ChainObject): Promise<Hash> {
    const hash = await this.write(encodeObject(object), LARGEST_INLINE_JSON);
    for (const child of referencesOf(object)) {
      this.edges.push([hash, child.hash, child.kind]);
    }
    return hash;
  }

  /** Stores a file of any size, holding little of it in memory. */
  async writeFile(pieces: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Promise<StoredFile> {
    const hasher = createHash("sha256");
    const head: Uint8Array[] = [];
    let size = 0;
    let blob: StagedBlob | undefined;
    try {
      for await (const piece of pieces) {
        size += piece.length;
        if (blob === undefined && size > SMALL_BYTES) {
          blob = await this.store.blobs.stage();
          await blob.write(Buffer.concat(head));
        }
        const writing = blob?.write(piece) ?? head.push(piece.slice());
        hasher.update(piece);
        await writing;
      }
      if (blob === undefined) {
        return { hash: await this.writeBytes(new Uint8Array(Buffer.concat(head))), size };
      }
      const hash = hasher.digest("hex");
      await blob.commit(hash);
      this.rows.push({ hash, size });
      return { hash, size };
    } catch (error) {
      await blob?.abort().catch(() => {});
      throw error;
    }
  }

  /** The statements that record everything written so far. */
  async statements(): Promise<Statement[]> {
    const { rows, edges } = this;
    this.rows = [];
    this.edges = [];
    this.waitingBytes = 0;
    await this.settle(0);
    const { catalog, blobs } = this.store;
    const large = rows.filter((row) => row.bytes === undefined).map((row) => row.hash);
    const statements = await clearMarks(catalog, blobs, large);
    for (let start = 0; start < rows.length; start += ROWS_A_STATEMENT) {
      const some = rows.slice(start, start + ROWS_A_STATEMENT);
      // Storing an object again mends a damaged copy, and makes it new to `gc`.
      statements.push(
        catalog.insert(objects).values(some.map((row) => ({ ...row, storedAt: NOW })))
          .onConflictDoUpdate({
            target: objects.hash,
            set: { bytes: sql`coalesce(excluded.bytes, ${objects.bytes})`, storedAt: NOW },
          }),
      );
    }
    if (edges.length > 0) {
      statements.push(catalog.run(sql`insert or ignore into ${links} (parent, child, kind)
        select value ->> 0, value ->> 1, value ->> 2 from json_each(${JSON.stringify(edges)})`));
    }
    return statements;
  }

  /** Waits for the uploads of work that is being given up. */
  async abandon(): Promise<void> {
    await Promise.all(this.uploads);
  }

  private async write(bytes: Bytes, largestInline: number): Promise<Hash> {
    const hash = digest(bytes);
    if (this.written.has(hash)) {
      return hash;
    }
    this.written.add(hash);
    this.pending.set(hash, bytes);
    if (bytes.length > largestInline) {
      this.rows.push({ hash, size: bytes.length });
      const upload: Promise<void> = this.store.blobs.put(hash, bytes)
        .then(() => this.pending.delete(hash), (error) => this.failure ??= { error })
        .then(() => void this.uploads.delete(upload));
      this.uploads.add(upload);
      await this.settle(this.store.blobs.mostUploads - 1);
      if (this.store.blobs.isLocal && this.written.size % WRITES_A_TURN === 0) {
        await setImmediate();
      }
      return hash;
    }
    this.rows.push({ hash, size: bytes.length, bytes: Buffer.from(bytes) });
    this.waitingBytes += bytes.length;
    if (this.waitingBytes > MOST_WAITING_BYTES) {
      const sent = this.rows;
      await commit(this.store.catalog, await this.statements());
      sent.forEach((row) => this.pending.delete(row.hash));
    }
    return hash;
  }

  private async settle(mostLeft: number): Promise<void> {
    while (this.uploads.size > mostLeft) {
      await Promise.race(this.uploads);
    }
    if (this.failure !== undefined) {
      throw this.failure.error;
    }
  }
}
