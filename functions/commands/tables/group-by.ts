import { groupRows } from "../../table/grouping.ts";
import { columnNamed } from "../../table/table.ts";
import { defineCommand } from "../command.ts";
import { runInGroups } from "./in-groups.ts";

export const groupBy = defineCommand({
  name: "group by",
  version: 1,
  parameters: {
    columns: { type: "columns", help: "The columns whose values make the groups." },
    each: { type: "command", optional: true, help: "The command to run on each group." },
  },
  forms: ["{columns} [:: {each}]"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Runs a command on each group of rows.",
    details: "Groups come in sorted order, and missing is a group of its own. They are shown as " +
      "tabs, or after `summarise` as one table. The next command sees one table with the key columns.",
    example: 'load "seattle-weather.csv"\n' +
      "group by weather :: summarise days=count(), rain=mean(precipitation)",
  },
  async run({ columns, each }, context) {
    const table = await context.table();
    const keys = new Set(columns.map((name) => columnNamed(table, name)));
    return runInGroups(await groupRows(table, [...keys], context), each, context);
  },
});
