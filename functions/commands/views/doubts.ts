import type { Table } from "../../table/table.ts";
import type { Context } from "../command.ts";

/** A text or a picture cannot mark its values, so a message says which columns have caveats. */
export function tellDoubts(table: Table, context: Context): void {
  const doubted = table.columns.filter(({ caveats, chunks }) =>
    caveats !== undefined || chunks.some(({ entry }) => entry?.caveats !== undefined)
  );
  if (doubted.length > 0) {
    const names = [...new Set(doubted.map(({ name }) => `"${name}"`))].join(", ");
    context.tell({ level: "warning", text: `This shows values that have caveats, in ${names}.` });
  }
}
