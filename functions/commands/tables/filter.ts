import { counted } from "../../chain/counted.ts";
import { rowsWhere } from "../../expr/evaluate.ts";
import { inPairs } from "../../expr/logic.ts";
import { type Expression, namesIn } from "../../script/expression.ts";
import { parseExpression } from "../../script/expression-parser.ts";
import { isIdentifier } from "../../script/scanner.ts";
import type { Literal, Match, Span } from "../../script/signature.ts";
import { chosenOn } from "../../table/grounds.ts";
import { type Grouping, oneGroup } from "../../table/grouping.ts";
import { keepRows, sliceRows } from "../../table/rows.ts";
import { columnNamed, findColumn, type Table } from "../../table/table.ts";
import { type Context, defineCommand, gives, scopeOf } from "../command.ts";
import { withDerivedNamed } from "../maps/recalculate.ts";
import {
  type Resemblance,
  RESEMBLES_FORMS,
  RESEMBLES_PARAMETERS,
  rowsResembling,
} from "../models/resembles.ts";
import { chooseRows, USUAL_SEED } from "./sample.ts";

type Test = Resemblance & {
  rows?: Span;
  count?: number;
  seed?: number;
  sought?: Literal;
  match?: Match;
  condition?: string;
};

/** A word form as an expression. A missing value is not the one sought, so `is_not` keeps it. */
export function expressionOf(
  { column, operator, values }: Match,
  table: Table,
  context: Pick<Context, "parameters">,
): Expression {
  const isParameter = context.parameters.has(column) && !findColumn(table, column);
  const left: Expression = {
    type: "name",
    name: isParameter ? column : columnNamed(table, column).name,
  };
  const isExact = operator === "is" || operator === "is_not";
  const soughtFor = ({ text, bare }: Literal): Expression[] => {
    if (bare && context.parameters.has(text) && !table.columns.some(({ name }) => name === text)) {
      return [{ type: "name", name: text }];
    }
    const word: Expression = { type: "text", value: text };
    if (!isExact || !(text === "" || (bare && /^(?:null|missing)$/i.test(text)))) {
      return [word];
    }
    // In a column of text, "missing" may be a value too.
    const mayBeWord = /^missing$/i.test(text) && findColumn(table, column)?.type === "text";
    return mayBeWord ? [{ type: "missing" }, word] : [{ type: "missing" }];
  };
  const found = inPairs<Expression>(
    values.flatMap(soughtFor).map((right): Expression => (
      { type: "binary", operator: isExact ? "is" : "contains", left, right }
    )),
    (one, other) => ({ type: "binary", operator: "or", left: one, right: other }),
  );
  if (!operator.endsWith("_not")) {
    return found;
  }
  const never: Expression = { type: "boolean", value: false };
  return {
    type: "not",
    operand: { type: "call", name: "coalesce", args: [found, never], options: [] },
  };
}

/** A word that no row has may be a slip, or a parameter's name in the wrong case. */
function tellIfNotFound({ operator, values }: Match, mask: Uint8Array, context: Context): void {
  const isNegative = operator.endsWith("_not");
  const word = values.find(({ text }) => !context.parameters.has(text));
  if (mask.includes(isNegative ? 0 : 1)) {
    return;
  }
  const outcome = isNegative ? "No row was left out" : "No row is left";
  const hint = word === undefined ? "" : `; "${word.text}" was taken as a value`;
  const mend = word?.bare && isIdentifier(word.text)
    ? " If you meant a parameter, write its name in the same case."
    : "";
  context.tell({ level: "info", text: `${outcome}${hint}.${mend}` });
}

/** The rows to keep, and the table with the caveats that this choice adds. */
async function choose(
  test: Test,
  context: Context,
  grouping?: Grouping,
): Promise<{ table: Table; mask: Uint8Array }> {
  const table = await context.table();
  const { rows, count, seed = USUAL_SEED, match, condition } = test;
  if (count !== undefined) {
    return { table, mask: chooseRows(grouping ?? oneGroup(table.rows), count, seed, context) };
  }
  if (test.sought !== undefined) {
    return rowsResembling(test.sought, test, context);
  }
  const parsed = () => parseExpression(condition ?? `${rows?.from} <= row_number() <= ${rows?.to}`);
  const named = match ? [match.column] : namesIn(parsed());
  // These counts are not kept: they would be untrue of the rows that are left.
  const tested = await withDerivedNamed(table, named, context, grouping);
  const node = match ? expressionOf(match, tested, context) : parsed();
  const { mask, doubted, doubts, grounds } = await rowsWhere(
    node,
    scopeOf(tested, context, grouping),
  );
  if (doubts !== undefined) {
    const text = `Left out ${counted(doubted, "row")} on the strength of a value with a caveat. ` +
      `The first: ${doubts[0].message}`;
    context.tell({ level: "warning", text });
  }
  const mistaken = match?.values.find(({ text, bare }) => bare && findColumn(table, text));
  if (mistaken !== undefined) {
    const text = `"${mistaken.text}" is taken as text here. To compare two columns, use ==.`;
    context.tell({ level: "warning", text });
  } else if (match !== undefined && table.rows > 0) {
    tellIfNotFound(match, mask, context);
  }
  return { table: chosenOn(table, mask, grounds), mask };
}

export const filter = defineCommand({
  name: "filter",
  version: 1,
  parameters: {
    rows: { type: "span", optional: true, help: "`2-5` or `3`: from 1, both ends included." },
    count: { type: "integer", least: 0, optional: true, help: "So many rows, as `sample` picks." },
    seed: { type: "integer", optional: true, help: "Another seed gives other rows." },
    match: {
      type: "match",
      optional: true,
      help: "A column, then `is`, `=`, `contains`, `is_not` or `contains_not`, then values with " +
        "`OR` or `NOR` between them. It ignores case, and the negative forms keep missing values.",
    },
    condition: {
      type: "condition",
      optional: true,
      help: "An expression. `==` is exact, and a missing answer drops the row.",
    },
    ...RESEMBLES_PARAMETERS,
  },
  forms: ["{rows}", "random {count} [seed = {seed}]", ...RESEMBLES_FORMS, "{match}", "{condition}"],
  formTitles: {
    "{match}": "Match",
    "{condition}": "Condition",
    "{rows}": "Row numbers",
    "random {count} [seed = {seed}]": "At random",
    [RESEMBLES_FORMS[1]]: "Alike in meaning",
  },
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Keeps some rows.",
    example: 'load "seattle-weather.csv"\nfilter weather is rain OR snow\nfilter wind > 7',
  },
  async run(test, context) {
    const table = await context.table();
    if (test.rows !== undefined) {
      return gives(await sliceRows(table, test.rows.from - 1, test.rows.to, context));
    }
    const chosen = await choose(test, context);
    return gives(await keepRows(chosen.table, chosen.mask, context));
  },
  runGrouped: choose,
});
