/** The caveats on the values of whole columns. Chunks without any are not read. */
import type { RowCaveats } from "./caveats.ts";
import type { Chunk, Column } from "./table.ts";

export function mayHaveCaveats(chunk: Chunk): boolean {
  return chunk.entry === undefined || chunk.entry.caveats !== undefined;
}

/** The caveats of each chunk that has some, with the row at which it starts. */
export async function* caveatsIn(
  column: Column,
): AsyncGenerator<{ start: number; caveats: RowCaveats }> {
  let start = 0;
  for (const chunk of column.chunks) {
    const caveats = mayHaveCaveats(chunk) ? (await chunk.load()).caveats : undefined;
    if (caveats !== undefined) {
      yield { start, caveats };
    }
    start += chunk.rows;
  }
}
