/** Rows as texts, for the commands that write them out or join them up. */
import { overlay, unite } from "./caveats.ts";
import { toText } from "./convert.ts";
import { batchesOf } from "./scan.ts";
import type { Column, Table, Workspace } from "./table.ts";
import { slice, textAt, textVector, type Vector } from "./vector.ts";
import { writeColumn } from "./writer.ts";

/** One row's values as they print; missing is null. */
export type Texts = readonly (string | null)[];

/** So many rows at a time, since joined texts are far larger than the codes that they come from. */
const PIECE_ROWS = 4_096;

export async function* textRowsOf({ rows, columns }: Table): AsyncGenerator<Texts[]> {
  for await (const { texts } of piecesOf(columns, rows)) {
    yield texts;
  }
}

/** A column with one text made of each row, which inherits the caveats of all its parts. */
export function composeColumn(
  name: string,
  { rows, columns }: Table,
  compose: (texts: Texts) => string | null,
  workspace: Workspace,
): Promise<Column> {
  async function* vectors(): AsyncGenerator<Vector> {
    for await (const { texts, caveats, end } of piecesOf(columns, rows)) {
      yield { ...textVector(texts.map(compose)), caveats };
      workspace.progress(end / rows);
    }
  }
  const caveats = unite(...columns.map((column) => column.caveats));
  return writeColumn({ name, type: "text", caveats }, vectors(), workspace);
}

async function* piecesOf(columns: readonly Column[], rows: number) {
  for await (const batch of batchesOf(columns, rows)) {
    for (let from = 0; from < batch.rows; from += PIECE_ROWS) {
      const to = Math.min(batch.rows, from + PIECE_ROWS);
      const vectors = batch.vectors.map((vector) => toText(slice(vector, from, to)));
      yield {
        texts: Array.from(
          { length: to - from },
          (_, row) => vectors.map((vector) => textAt(vector, row)),
        ),
        caveats: overlay(...vectors.map((vector) => vector.caveats)),
        end: batch.start + to,
      };
    }
  }
}
