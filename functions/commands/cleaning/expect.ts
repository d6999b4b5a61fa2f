import type { Caveat } from "../../chain/artifacts.ts";
import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { printExpectation } from "../../script/expectations.ts";
import { unite } from "../../table/caveats.ts";
import { markColumns, onRows } from "../../table/doubts.ts";
import type { Table } from "../../table/table.ts";
import { type Context, defineCommand, gives } from "../command.ts";
import { type Breach, breachesOf } from "./breaches.ts";
import { abridged } from "./values.ts";

const MOST_REPORTED = 8;
const LONGEST_QUOTE = 100;

/** A caveat on values leaves out their row's number, which the next sort would make untrue. */
async function marked(
  table: Table,
  { columns: named, mask, finding }: Breach,
  expected: string,
  context: Context,
): Promise<Table> {
  const caveat: Caveat = { code: "unexpected", message: `${expected}, but ${finding}.` };
  if (named === undefined) {
    return { ...table, caveats: unite(table.caveats, [caveat]) };
  }
  const chosen = table.columns.filter((column) => named.some(({ name }) => name === column.name));
  if (mask !== undefined) {
    const marks = onRows(mask, [{ ...caveat, message: `${expected}, which a value here breaks.` }]);
    return await markColumns(table, chosen, marks, context);
  }
  const columns = table.columns.map((column) =>
    chosen.includes(column) ? { ...column, caveats: unite(column.caveats, [caveat]) } : column
  );
  return { ...table, columns };
}

export const expect = defineCommand({
  name: "expect",
  version: 1,
  parameters: {
    expectations: {
      type: "expectations",
      optional: true,
      help: "One a line: `columns`, `only columns`, `rows`, `unique`, `complete`, `range`, " +
        "`values` or `every`. Without any, the cell suggests one for the columns as they are.",
    },
    otherwise: {
      type: "choice",
      choices: ["fail", "warn"],
      default: "fail",
      help: "Whether to stop the cells below, or to go on with a caveat on what is at fault.",
    },
  },
  forms: ["[{expectations}]"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Checks that the table is as you assume, and fails or warns when it drifts.",
    details: "Only `complete` minds missing values.",
    example: `load "seattle-weather.csv"
expect otherwise=warn
  columns date date, wind number, weather
  unique date
  range wind from 0 to 9
  values weather in "drizzle", "fog", "rain", "snow", "sun"
  every temp_min <= temp_max`,
  },
  async run({ expectations, otherwise }, context) {
    const input = await context.table();
    if (expectations === undefined) {
      const columns = input.columns.map(({ name, type }) => ({ name, type }));
      const line = printExpectation({ that: "only columns", columns });
      const text = `Nothing is expected yet. To hold the columns as they are: expect ${line}`;
      context.tell({ level: "warning", text });
      return gives(input);
    }
    let table = input;
    const reports: string[] = [];
    for (const [index, expectation] of expectations.entries()) {
      const expected = `Expected \`${abridged(printExpectation(expectation), LONGEST_QUOTE)}\``;
      for (const breach of await breachesOf(expectation, input, context)) {
        reports.push(`${expected}, but ${breach.finding}.`);
        table = otherwise === "warn" ? await marked(table, breach, expected, context) : table;
      }
      context.progress((index + 1) / expectations.length);
    }
    if (otherwise === "fail" && reports.length > 0) {
      const unsaid = reports.length - MOST_REPORTED;
      const rest = unsaid > 0 ? [`And ${counted(unsaid, "more fault")}.`] : [];
      throw new ProblemError([...reports.slice(0, MOST_REPORTED), ...rest].join(" "), {
        mend: "To go on, with caveats on what is at fault, add otherwise=warn.",
      });
    }
    reports.forEach((text) => context.tell({ level: "warning", text }));
    return gives(table);
  },
});
