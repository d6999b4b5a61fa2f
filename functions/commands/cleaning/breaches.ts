/** Holds a table to one expectation, and says where it falls short. */
import type { ColumnType } from "../../chain/artifacts.ts";
import { counted } from "../../chain/counted.ts";
import type { PlainValue } from "../../chain/page.ts";
import { rowsWhere } from "../../expr/evaluate.ts";
import type { Expectation } from "../../script/expectations.ts";
import { namesIn } from "../../script/expression.ts";
import { parseExpression } from "../../script/expression-parser.ts";
import { compareText } from "../../table/collation.ts";
import { commonType, TYPE_PHRASES } from "../../table/convert.ts";
import { groupRows, startsOf } from "../../table/grouping.ts";
import { loadColumn, loadColumns, vectorsOf } from "../../table/scan.ts";
import { type Column, findColumn, isBlank, type Table } from "../../table/table.ts";
import { isMissingAt, lengthOf, type Scalar, scalarAt } from "../../table/vector.ts";
import { type Context, scopeOf } from "../command.ts";
import { listed, scalarOf, shown } from "./values.ts";

export type Breach = {
  /** What was found instead. */
  readonly finding: string;
  /** Where: without any, in the table as a whole. */
  readonly columns?: readonly Column[];
  /** 1 for each row at fault; without it, the columns as a whole are. */
  readonly mask?: Uint8Array;
};

export async function breachesOf(
  expectation: Expectation,
  table: Table,
  context: Context,
): Promise<Breach[]> {
  if (expectation.that === "rows") {
    const { least = 0, most = Infinity } = expectation;
    const isWithin = table.rows >= least && table.rows <= most;
    return isWithin ? [] : [{ finding: `the table has ${counted(table.rows, "row")}` }];
  }
  if (expectation.that === "every") {
    const node = parseExpression(expectation.condition);
    const { mask } = await rowsWhere({ type: "not", operand: node }, scopeOf(table, context));
    const named = namesIn(node).flatMap((name) => findColumn(table, name) ?? []);
    return inRows(named.length > 0 ? [...new Set(named)] : table.columns, mask);
  }
  const names = "column" in expectation
    ? [expectation.column]
    : expectation.columns.map((column) => typeof column === "string" ? column : column.name);
  const found = names.map((name) => findColumn(table, name));
  const columns = found.filter((column) => column !== undefined);
  const absent = names.filter((_, index) => found[index] === undefined)
    .map((name): Breach => ({ finding: `there is no column "${name}"` }));
  switch (expectation.that) {
    case "columns":
    case "only columns": {
      const mistyped = expectation.columns.flatMap(({ type }, at) => ofType(found[at], type));
      const others = table.columns.filter((column) => !columns.includes(column))
        .map((column) => ({ finding: `there is also "${column.name}"`, columns: [column] }));
      return [...absent, ...mistyped, ...expectation.that === "columns" ? [] : others];
    }
    case "unique":
      return absent.length > 0 ? absent : inRows(columns, await repeated(table, columns, context));
    case "complete": {
      for (const column of columns.filter(({ chunks }) => chunks.some((one) => one.missing > 0))) {
        absent.push(...await inValues(table, column, (value) => value === null));
      }
      return absent;
    }
    case "range":
      return absent.length > 0 ? absent : outOfRange(table, columns[0], expectation);
    case "values": {
      const allowed = new Set(
        columns.flatMap(({ type }) => expectation.values.map((value) => scalarOf(value, type))),
      );
      const isOther = (value: Scalar) => value !== null && !allowed.has(value);
      return absent.length > 0 ? absent : inValues(table, columns[0], isOther);
    }
  }
}

/** Whole numbers are numbers, and dates are times. A column without values may be of any type. */
function ofType(column: Column | undefined, type: ColumnType | undefined): Breach[] {
  if (!column || !type || commonType(column.type, type) === type || isBlank(column)) {
    return [];
  }
  return [{ finding: `${column.name} is ${TYPE_PHRASES[column.type]}`, columns: [column] }];
}

async function inRows(columns: readonly Column[], mask: Uint8Array): Promise<Breach[]> {
  const first = mask.indexOf(1);
  if (first === -1) {
    return [];
  }
  const values: string[] = [];
  for (const column of columns.slice(0, 4)) {
    const value = scalarAt(await loadColumn(column, first, first + 1), 0);
    values.push(`${column.name} is ${shown(column.type, value)}`);
  }
  const count = mask.reduce((sum, is) => sum + is, 0);
  const where = count === 1 ? "in" : `in ${counted(count, "row")}, first in`;
  return [{
    finding: `it fails ${where} row ${first + 1}, where ${listed(values)}`,
    columns,
    mask,
  }];
}

async function inValues(
  table: Table,
  column: Column,
  isAtFault: (value: Scalar) => boolean,
): Promise<Breach[]> {
  const mask = new Uint8Array(table.rows);
  let start = 0;
  for await (const vector of vectorsOf(column)) {
    for (let row = 0; row < lengthOf(vector); row++) {
      mask[start + row] = Number(isAtFault(scalarAt(vector, row)));
    }
    start += lengthOf(vector);
  }
  return inRows([column], mask);
}

async function outOfRange(
  table: Table,
  column: Column,
  { least = null, most = null }: { least?: PlainValue; most?: PlainValue },
): Promise<Breach[]> {
  const type = column.type === "integer" ? "number" : column.type;
  const [low, high] = [least, most].map((end) =>
    // Numbers that have turned into text must not pass as being in alphabetical range.
    typeof end === "number" && type === "text" ? undefined : scalarOf(end, type)
  );
  if (low === undefined || high === undefined) {
    const finding = `${column.name} is ${TYPE_PHRASES[column.type]}`;
    return isBlank(column) ? [] : [{ finding, columns: [column] }];
  }
  const isBefore = (one: Scalar, other: Scalar) =>
    one !== null && other !== null &&
    (typeof one === "string" ? compareText(one, String(other)) < 0 : one < Number(other));
  return await inValues(table, column, (value) => isBefore(value, low) || isBefore(high, value));
}

/** A missing key repeats no other. */
async function repeated(table: Table, keys: Column[], context: Context): Promise<Uint8Array> {
  const grouping = await groupRows(table, keys, context);
  const values = await loadColumns(grouping.keys);
  const starts = startsOf(grouping);
  const repeats = new Uint8Array(grouping.count).map((_, group) =>
    Number(starts[group + 1] - starts[group] > 1 && !values.some((key) => isMissingAt(key, group)))
  );
  return new Uint8Array(table.rows).map((_, row) => repeats[grouping.ids[row]]);
}
