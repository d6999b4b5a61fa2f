import { caveatsIn } from "../../table/doubts.ts";
import type { Column, Table } from "../../table/table.ts";
import type { Context } from "../command.ts";

async function isDoubted(column: Column): Promise<boolean> {
  return column.caveats !== undefined || !(await caveatsIn(column).next()).done;
}

/** A text or a picture cannot mark its values, so a message says which columns have caveats. */
export async function tellDoubts(table: Table, context: Context): Promise<void> {
  const names = new Set<string>();
  for (const column of table.columns) {
    if (await isDoubted(column)) {
      names.add(`"${column.name}"`);
    }
  }
  if (names.size > 0) {
    const text = `This shows values that have caveats, in ${[...names].join(", ")}.`;
    context.tell({ level: "warning", text });
  }
  for (const { message } of table.caveats ?? []) {
    context.tell({ level: "warning", text: `The table has a caveat: ${message}` });
  }
}
