/** Tables as objects: a manifest over chunks. `stored.ts` reads them. */
import type { ChunkEntry, ColumnEntry, TableManifest } from "../chain/artifacts.ts";
import type { ObjectWriter } from "../chain/store.ts";
import { encodeCaveats, unite } from "./caveats.ts";
import { encodeChunk } from "./encoding.ts";
import { vectorsOf } from "./scan.ts";
import { type ChunkSource, remember, storedChunk } from "./stored.ts";
import type { Chunk, Table, Workspace } from "./table.ts";
import { lengthOf, type Vector } from "./vector.ts";
import { writeColumn } from "./writer.ts";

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
