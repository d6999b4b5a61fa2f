import { sortRows } from "../../table/grouping.ts";
import { columnNamed } from "../../table/table.ts";
import { type Command, defineCommand, gives } from "../command.ts";

function sorting(name: string, descending: boolean): Command {
  return defineCommand({
    name,
    version: 1,
    parameters: { columns: { type: "columns", help: "The first decides; the others break ties." } },
    forms: ["{columns}"],
    takesInput: true,
    gives: "table",
    writes: "current",
    help: {
      summary: `Sorts the rows, ${descending ? "greatest" : "least"} first.`,
      details: "Equal rows keep their order, and missing values come last. Text ignores case " +
        "and accents.",
      example: `load "seattle-weather.csv"\n${name} weather wind`,
    },
    async run({ columns }, context) {
      const table = await context.table();
      const keys = columns.map((column) => columnNamed(table, column));
      return gives(await sortRows(table, keys, descending, context));
    },
  });
}

export const sort = sorting("sort", false);
export const sortdown = sorting("sortdown", true);
