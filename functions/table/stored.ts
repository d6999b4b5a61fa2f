/** Tables to and from objects: a manifest over chunks. */
import type { ChunkEntry, ColumnEntry, ColumnType, TableManifest } from "../chain/artifacts.ts";
import type { BoundedCache } from "../chain/cache.ts";
import type { Hash } from "../chain/hash.ts";
import { type ObjectReader, type ObjectWriter, readObject } from "../chain/store.ts";
import { decodeCaveats, encodeCaveats, unite } from "./caveats.ts";
import { decodeChunk } from "./decoding.ts";
import { encodeChunk } from "./encoding.ts";
import { vectorsOf } from "./scan.ts";
import type { Chunk, Column, Table, Workspace } from "./table.ts";
import { compact, lengthOf, type Vector } from "./vector.ts";
import { writeColumn } from "./writer.ts";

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

function storedChunk(entry: ChunkEntry, type: ColumnType, source: ChunkSource): Chunk {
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

function remember(entry: ChunkEntry, vector: Vector, { cache }: ChunkSource): void {
  if (vector.type === "text") {
    const { codes, dictionary } = compact(vector);
    const bytes = codes.buffer.byteLength + 2 * entry.bytes + 24 * dictionary.length;
    cache.set(entry.hash, { type: "text", codes, dictionary }, bytes);
  } else {
    const { type, values } = vector;
    cache.set(entry.hash, { type, values }, values.buffer.byteLength);
  }
}

export async function storeChunk(
  vector: Vector,
  writer: ObjectWriter,
  source: ChunkSource,
): Promise<Chunk> {
  const { bytes, missing } = encodeChunk(vector);
  const caveats = vector.caveats?.size ? encodeCaveats(vector.caveats) : undefined;
  const entry: ChunkEntry = {
    bytes: bytes.length,
    rows: lengthOf(vector),
    missing,
    hash: await writer.writeBytes(bytes),
    caveats: caveats && await writer.writeObject(caveats),
  };
  remember(entry, vector, source);
  return storedChunk(entry, vector.type, source);
}

/** The manifest of a table. Columns that are already stored are shared; the others are written. */
export async function manifestOf(table: Table, workspace: Workspace): Promise<TableManifest> {
  const columns: ColumnEntry[] = [];
  for (const column of table.columns) {
    const isStored = column.chunks.every((chunk) => chunk.entry !== undefined);
    const { name, type, chunks, caveats } = isStored
      ? column
      : await writeColumn(column, vectorsOf(column), workspace);
    const entries = chunks.flatMap((chunk) => chunk.entry ?? []);
    columns.push({ name, type, chunks: entries, caveats: unite(caveats) });
  }
  return { kind: "table", v: 1, rows: table.rows, columns, caveats: unite(table.caveats) };
}
