import { groundsIn, restingOn } from "../../table/grounds.ts";
import { type Column, columnInMemory, type Table } from "../../table/table.ts";
import type { Vector } from "../../table/vector.ts";

/** New columns go last, and carry the caveats of the one that they were made from. */
export async function withAdded(
  table: Table,
  source: Column,
  vectors: Readonly<Record<string, Vector | undefined>>,
): Promise<Table> {
  const grounds = await groundsIn([source]);
  const added = Object.entries(vectors)
    .flatMap(([name, vector]) => vector ? [restingOn(columnInMemory(name, vector), grounds)] : []);
  const kept = table.columns.filter(({ name }) => !added.some((column) => column.name === name));
  return { ...table, columns: [...kept, ...added] };
}
