import type { Column } from "./table.ts";
import { compact, concat, take, type Vector } from "./vector.ts";

/** The values at a few rows, in the order given. Only the chunks under them are read. */
export async function gatherRows(column: Column, rows: Int32Array): Promise<Vector> {
  const order = Int32Array.from(rows.keys()).sort((one, other) => rows[one] - rows[other]);
  const parts: Vector[] = [];
  let next = 0;
  let start = 0;
  for (const chunk of column.chunks) {
    const first = next;
    while (next < order.length && rows[order[next]] < start + chunk.rows) {
      next++;
    }
    if (next > first) {
      const within = order.subarray(first, next).map((index) => rows[index] - start);
      const part = take(await chunk.load(), within);
      parts.push(part.type === "text" ? compact(part) : part);
    }
    start += chunk.rows;
  }
  const places = new Int32Array(rows.length);
  order.forEach((index, place) => places[index] = place);
  return take(concat(column.type, parts), places);
}
