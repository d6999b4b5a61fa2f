import { columnFrom, parseFormula } from "../../expr/evaluate.ts";
import { pandasIn } from "../../script/setup.ts";
import type { Assignment } from "../../script/signature.ts";
import type { Grouping } from "../../table/grouping.ts";
import type { Table } from "../../table/table.ts";
import { pandasColumn } from "../code/pandas-column.ts";
import { type Context, defineCommand, gives, scopeOf } from "../command.ts";
import { oneEach } from "./formulas.ts";

async function assign(
  assignments: readonly Assignment[],
  context: Context,
  grouping?: Grouping,
): Promise<Table> {
  let table = await context.table();
  let added = 0;
  for (const { name, expression } of oneEach(assignments)) {
    const scope = scopeOf(table, context, grouping);
    const pandas = pandasIn(expression);
    const column = pandas === undefined
      ? await columnFrom(name, parseFormula(expression), scope, context)
      : await pandasColumn({ name, expression: pandas, table, grouping }, context);
    const index = table.columns.findIndex((known) => known.name === name);
    const columns = index === -1
      ? table.columns.toSpliced(added++, 0, column)
      : table.columns.with(index, column);
    table = { ...table, columns };
  }
  return table;
}

export const calculate = defineCommand({
  name: "calculate",
  aliases: ["reckon"],
  version: 1,
  parameters: {
    assignments: {
      type: "assignments",
      help: "`name = expression`, once or more. Each may use those before it.",
    },
  },
  forms: ["{assignments}"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Adds or replaces columns.",
    details: "New columns come first; an existing one is replaced in place. An aggregate such as " +
      "`sum(x)` is over the whole table, or under `group by` over the row's group.",
    example: 'load "seattle-weather.csv"\n' +
      'calculate spread = temp_max - temp_min, day = spread > 10 ~ "changeable", else "steady"',
  },
  run: async ({ assignments }, context) => gives(await assign(assignments, context)),
  async runGrouped({ assignments }, context, grouping) {
    return { table: await assign(assignments, context, grouping) };
  },
});
