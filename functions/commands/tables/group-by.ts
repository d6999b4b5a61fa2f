import type { Invocation } from "../../script/signature.ts";
import { groupRows } from "../../table/grouping.ts";
import { type Column, columnAt, findColumn, type Table } from "../../table/table.ts";
import { type Context, defineCommand, type Products } from "../command.ts";
import { GROUPS, runInGroups } from "./in-groups.ts";

const grouping = {
  version: 1,
  takesInput: true,
  gives: "table",
  writes: "current",
  aside: GROUPS,
} as const;

const each = {
  type: "command",
  optional: true,
  help: "The command to run on each group.",
} as const;

/** Below `repeat :: filter …`, the verb will do for the column that it left. */
function keyAt(table: Table, reference: string | number): Column {
  const isAbsent = typeof reference === "string" && findColumn(table, reference) === undefined;
  return (isAbsent && findColumn(table, `${reference}_repeat`)) || columnAt(table, reference);
}

async function runBy(
  references: readonly (string | number)[],
  command: Invocation | undefined,
  context: Context,
): Promise<Products> {
  const table = await context.table();
  const keys = new Set(references.map((reference) => keyAt(table, reference)));
  return runInGroups(await groupRows(table, [...keys], context), command, context);
}

export const groupBy = defineCommand({
  ...grouping,
  name: "group by",
  parameters: {
    columns: { type: "columns", help: "The columns whose values make the groups." },
    each,
  },
  forms: ["{columns} [:: {each}]"],
  help: {
    summary: "Runs a command on each group of rows.",
    details: "Groups come in sorted order, and missing is a group of its own. They are shown as " +
      "tabs, or after `summarise` as one table. The next command sees one table with the key columns.",
    example: 'load "seattle-weather.csv"\n' +
      "group by weather :: summarise days=count(), rain=mean(precipitation)",
  },
  run: ({ columns, each }, context) => runBy(columns, each, context),
});

export const group = defineCommand({
  ...grouping,
  name: "group",
  parameters: {
    position: { type: "integer", least: 1, help: "The column's position, from 1." },
    each,
  },
  forms: ["{position} [:: {each}]"],
  help: {
    summary: "As `group by`, for a column given by its position.",
    example: 'load "penguins.json"\ngroup 2 :: filter 1-3',
  },
  run: ({ position, each }, context) => runBy([position], each, context),
});
