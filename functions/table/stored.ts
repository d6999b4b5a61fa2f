/** Opens a stored table, whose chunks are read as they are needed. */
import type { ChunkEntry, ColumnEntry, ColumnType } from "../chain/artifacts.ts";
import type { BoundedCache } from "../chain/cache.ts";
import type { Hash } from "../chain/hash.ts";
import { type ObjectReader, readObject } from "../chain/store.ts";
import { decodeCaveats } from "./caveats.ts";
import { decodeChunk } from "./decoding.ts";
import type { Chunk, Column, Table } from "./table.ts";
import { compact, type Vector } from "./vector.ts";

/** Where chunks are read from. The cache holds them decoded, between one cell and the next. */
export type ChunkSource = { readonly reader: ObjectReader; readonly cache: BoundedCache<Vector> };

export async function openTable(hash: Hash, source: ChunkSource): Promise<Table> {
  const { rows, columns, caveats } = await readObject(source.reader, hash, "table");
  const open = (column: ColumnEntry): Column => ({
    ...column,
    chunks: column.chunks.map((entry) => storedChunk(entry, column.type, source)),
  });
  return { rows, columns: columns.map(open), caveats };
}

export function storedChunk(entry: ChunkEntry, type: ColumnType, source: ChunkSource): Chunk {
  async function load(): Promise<Vector> {
    let vector = source.cache.get(entry.hash);
    if (vector === undefined) {
      vector = decodeChunk(await source.reader.read(entry.hash, entry.bytes), type);
      remember(entry, vector, source);
    }
    if (entry.caveats === undefined) {
      return vector;
    }
    const caveats = await readObject(source.reader, entry.caveats, "caveats");
    return { ...vector, caveats: decodeCaveats(caveats) };
  }
  return { rows: entry.rows, missing: entry.missing, entry, load };
}

export function remember(entry: ChunkEntry, vector: Vector, { cache }: ChunkSource): void {
  if (vector.type === "text") {
    const { codes, dictionary } = compact(vector);
    const bytes = codes.buffer.byteLength + 2 * entry.bytes + 24 * dictionary.length;
    cache.set(entry.hash, { type: "text", codes, dictionary }, bytes);
  } else {
    const { type, values } = vector;
    cache.set(entry.hash, { type, values }, values.buffer.byteLength);
  }
}
