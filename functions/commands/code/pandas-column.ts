/** A column from a pandas expression, for the verb `python` and for quoted expressions. */
import { ProblemError } from "../../chain/problem.ts";
import { DEFAULT_ENVIRONMENT } from "../../script/setup.ts";
import { type Grouping, oneGroup } from "../../table/grouping.ts";
import { type Column, columnNamed, type Table } from "../../table/table.ts";
import type { Context } from "../command.ts";

export type Formula = {
  readonly name: string;
  readonly expression: string;
  readonly table: Table;
  readonly grouping?: Grouping;
  /** It gives a value for each group, and not for each row. */
  readonly isSummary?: boolean;
  /** Columns go by their bare names too. */
  readonly isBare?: boolean;
  readonly environment?: string;
};

/** All of them, if `df` is used in any other way than `df["name"]`. */
function columnsUsed({ table, expression }: Formula): readonly Column[] {
  const isByName = !/\bdf\b(?!\[(["'])[^"'\\]+\1\])/.test(expression);
  return table.columns.filter(({ name }) => !isByName || expression.includes(name));
}

export async function pandasColumn(formula: Formula, context: Context): Promise<Column> {
  const [{ plainTable, tableFrom }, { callPython }, { callFor, inheritedCaveats }] = await Promise
    .all([import("../../sandbox/columns.ts"), import("./run-python.ts"), import("./inputs.ts")]);
  const { name, expression, table, isSummary = false, isBare = false } = formula;
  const { ids, count } = formula.grouping ?? oneGroup(table.rows);
  const used = { rows: table.rows, columns: columnsUsed(formula) };
  const values = Object.entries(context.inputs).filter(([, { kind }]) => kind === "value");
  const { call } = await callFor("python", expression, context, Object.fromEntries(values));
  const given = { table: await plainTable(used), ids: [...ids], groups: count, isSummary, isBare };
  const environment = formula.environment ?? DEFAULT_ENVIRONMENT;
  const { main } = await callPython({ ...call, formula: given }, context, { environment })
    .catch((error) => {
      const [, unknown] = /^(?:KeyError:|NameError: name) '(.+?)'/.exec(error.message) ?? [];
      if (unknown !== undefined && expression.includes(unknown)) {
        // This fails with the nearest name, unless the column is there.
        columnNamed(table, unknown);
      }
      throw error;
    });
  if (main?.kind !== "table" || main.rows !== (isSummary ? count : table.rows)) {
    throw new ProblemError(`The expression for ${name} gave no column.`, { subject: name });
  }
  const named = { ...main, columns: [{ ...main.columns[0], name }] };
  const made = await tableFrom(named, context, (text) => context.tell({ level: "warning", text }));
  return { ...made.columns[0], caveats: inheritedCaveats([used]) };
}
