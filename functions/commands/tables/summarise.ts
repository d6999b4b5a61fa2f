import { ProblemError } from "../../chain/problem.ts";
import { suggest } from "../../chain/suggest.ts";
import type { Scope } from "../../expr/compile.ts";
import { columnFrom } from "../../expr/evaluate.ts";
import { AGGREGATES } from "../../expr/functions.ts";
import { type Expression, printName } from "../../script/expression.ts";
import { parseExpression } from "../../script/expression-parser.ts";
import type { Assignment } from "../../script/signature.ts";
import { type Grouping, oneGroup } from "../../table/grouping.ts";
import { findColumn, type Table, withColumns } from "../../table/table.ts";
import { pandasColumn } from "../code/pandas-column.ts";
import { type Context, defineCommand, gives, scopeOf } from "../command.ts";
import { oneEach } from "./formulas.ts";

const EVERYTHING = "everything";

/** `price=mean` is `price=mean(price)`, and `rows=len` counts rows. */
function expanded(name: string, node: Expression, table: Table): Expression {
  if (node.type !== "name" || !AGGREGATES.has(node.name.toLowerCase())) {
    return node;
  }
  const aggregate = node.name.toLowerCase();
  const countsRows = aggregate === "len" || (aggregate === "count" && !findColumn(table, name));
  if (!countsRows && name.toLowerCase() !== EVERYTHING && !findColumn(table, name)) {
    throw new ProblemError(`There is no column "${name}" to take the ${aggregate} of.`, {
      mend: `${suggest(name, table.columns.map((column) => column.name), "columns") ?? ""} ` +
        `For a new name, write ${printName(name)}=${aggregate}(COLUMN).`,
      subject: name,
    });
  }
  const args: Expression[] = countsRows ? [] : [{ type: "name", name }];
  return { type: "call", name: aggregate, args, options: [] };
}

async function summary(
  assignments: readonly Assignment[],
  context: Context,
  grouping: Grouping,
): Promise<Table> {
  const input = await context.table();
  const summarised = scopeOf(input, context, grouping);
  let table: Table = grouping.keys;

  async function add(name: string, node: Expression): Promise<void> {
    const scope: Scope = { ...scopeOf(table, context), summarised };
    const pandas = { name, table: input, grouping, isSummary: true };
    const column = node.type === "text" && node.value.includes("df[")
      ? await pandasColumn({ ...pandas, expression: node.value }, context)
      : await columnFrom(name, expanded(name, node, input), scope, context);
    table = withColumns(table, [...table.columns, column]);
  }

  const formulas = oneEach(assignments).map(({ name, expression }) => ({
    name,
    node: parseExpression(expression),
  }));
  const mentioned = new Set(
    [...formulas.map(({ name }) => name), ...table.columns.map(({ name }) => name)]
      .map((name) => findColumn(input, name)),
  );
  for (const { name, node } of formulas) {
    const isShort = expanded(name, node, input) !== node;
    if (name.toLowerCase() !== EVERYTHING || !isShort || findColumn(input, name)) {
      await add(name, node);
      continue;
    }
    for (const column of input.columns.filter((each) => !mentioned.has(each))) {
      await add(column.name, node).catch((error) => {
        if (!(error instanceof ProblemError) || error.problem.subject === undefined) {
          throw error;
        }
        context.tell({ level: "info", text: `Left out a column: ${error.message}` });
      });
    }
  }
  return table;
}

export const summarise = defineCommand({
  name: "summarise",
  aliases: ["summarize"],
  version: 1,
  parameters: {
    assignments: {
      type: "assignments",
      help: "`name=aggregate(expression)`; `column=mean` for short; `rows=len` counts rows; " +
        "`everything=first` covers the columns not named.",
    },
  },
  forms: ["{assignments}"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Collapses the table to one row, or under `group by` to a row for each group.",
    example:
      'load "seattle-weather.csv"\nsummarise days=count(), rain=sum(precipitation), wind=max',
  },
  async run({ assignments }, context) {
    const { rows } = await context.table();
    return gives(await summary(assignments, context, oneGroup(rows)));
  },
  async runGrouped({ assignments }, context, grouping) {
    return { summary: await summary(assignments, context, grouping) };
  },
});
