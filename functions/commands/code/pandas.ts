import { pythonAssignments } from "../../script/python-assignments.ts";
import { DEFAULT_ENVIRONMENT } from "../../script/setup.ts";
import type { Grouping } from "../../table/grouping.ts";
import type { Table } from "../../table/table.ts";
import { type Context, defineCommand, gives } from "../command.ts";
import { pandasColumn } from "./pandas-column.ts";

async function assign(
  { code, environment }: { code: string; environment: string },
  context: Context,
  grouping?: Grouping,
): Promise<Table> {
  let table = await context.table();
  let added = 0;
  for (const { name, expression } of pythonAssignments(code)) {
    const formula = { name, expression, table, grouping, environment, isBare: true };
    const column = await pandasColumn(formula, context);
    const index = table.columns.findIndex((known) => known.name === name);
    const columns = index === -1
      ? table.columns.toSpliced(added++, 0, column)
      : table.columns.with(index, column);
    table = { ...table, columns };
  }
  return table;
}

export const pandas = defineCommand({
  name: "pandas",
  aliases: ["python"],
  version: 1,
  parameters: {
    code: { type: "verbatim", help: "`name = expression`, in Python. One on each line." },
    environment: {
      type: "text",
      default: DEFAULT_ENVIRONMENT,
      help: "The host's Python to use, which must have pandas.",
    },
  },
  forms: ["{code}"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Adds or replaces columns with pandas, as `calculate` does with its own expressions.",
    details: "Each column is a Series under its own name; `df` is the table, `pd` is pandas and " +
      "`np` is numpy. Under `group by`, they hold one group at a time.",
    example: 'load "seattle-weather.csv"\npython percentile = wind.rank(pct=True) * 100',
    needs: "a Python environment with pandas",
  },
  run: async (args, context) => gives(await assign(args, context)),
  runGrouped: async (args, context, grouping) => ({ table: await assign(args, context, grouping) }),
});
