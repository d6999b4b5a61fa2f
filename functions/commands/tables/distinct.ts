import { counted } from "../../chain/counted.ts";
import { firstOccurrences } from "../../table/distinct.ts";
import { chosenOn, groundsIn, leftOutOn } from "../../table/grounds.ts";
import { keepRows } from "../../table/rows.ts";
import { columnNamed } from "../../table/table.ts";
import { defineCommand, gives } from "../command.ts";

export const distinct = defineCommand({
  name: "distinct",
  version: 1,
  parameters: {
    columns: { type: "columns", optional: true, help: "The columns to compare; all unless told." },
  },
  forms: ["[{columns}]"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Removes repeated rows, and keeps the first of each.",
    details: "Case counts, and a missing value equals another. Every column is kept.",
    example: 'load "penguins.json"\nselect Species Island\ndistinct',
  },
  async run({ columns }, context) {
    const table = await context.table();
    const keys = columns?.map((name) => columnNamed(table, name)) ?? table.columns;
    const mask = await firstOccurrences(table, keys, context);
    const { values } = await groundsIn(keys);
    // A row that is kept for its key rests on it. Among all its values, one seldom decides.
    const decided = columns === undefined && keys.length > 1 ? leftOutOn : chosenOn;
    const kept = await keepRows(decided(table, mask, { values }), mask, context);
    if (kept.rows < table.rows) {
      const text = `Removed ${counted(table.rows - kept.rows, "repeated row")}.`;
      context.tell({ level: "info", text });
    }
    return gives(kept);
  },
});
