/** A view is a choice and an order of a table's rows. It is asked for in the language's own words. */
import { ProblemError } from "../chain/problem.ts";
import { expressionOf, filter } from "../commands/tables/filter.ts";
import { selectColumns } from "../commands/tables/select.ts";
import { rowsWhere } from "../expr/evaluate.ts";
import { SYNTAXES } from "../script/argument-syntax.ts";
import { childrenOf, type Expression, PRECEDENCE } from "../script/expression.ts";
import { parseExpression } from "../script/expression-parser.ts";
import { readInvocation } from "../script/invocation.ts";
import { Scanner } from "../script/scanner.ts";
import { argumentAs, type SelectionItem, type Span } from "../script/signature.ts";
import { caveatsIn } from "../table/doubts.ts";
import { orderBy, rankColumn } from "../table/grouping.ts";
import { positionsOf } from "../table/rows.ts";
import { bytesOf, type Column, type Table, type Workspace } from "../table/table.ts";

export type View = {
  /** Columns, with `-` before those that descend. */
  readonly sort?: string;
  /** What follows the verb `filter`. */
  readonly filter?: string;
  readonly within?: Span;
  /** Only the rows with a caveat. */
  readonly doubtful?: boolean;
};

type Reserve = Workspace["reserve"];

/** The mask, the ranks, and the order with its copies. */
const BYTES_A_ROW = 25;

const MOST_SORT_COLUMNS = 4;
const MOST_COMPARISONS = 50;

function selectionIn(text: string): readonly SelectionItem[] {
  const scanner = new Scanner(text);
  return SYNTAXES.selection.read({
    scanner,
    parameter: { type: "selection", help: "" },
    atStop: () => scanner.atEnd(),
    invocation: () => scanner.expected("a column"),
  });
}

/** The columns that a text names as `select` would; without one, the first `most`. */
export function columnsIn(table: Table, text: string | undefined, most: number): Column[] {
  if (text === undefined) {
    return table.columns.slice(0, most);
  }
  const items = selectionIn(text).map((item) => ({ ...item, into: undefined }));
  const columns = selectColumns(table, items);
  if (columns.length > most) {
    throw new ProblemError(`Ask for at most ${most} columns at a time.`);
  }
  return columns;
}

/** The positions of a view's rows, in its order. */
export async function rowsInView(table: Table, view: View, reserve: Reserve): Promise<Int32Array> {
  const keys = view.sort === undefined ? [] : sortKeysIn(table, view.sort);
  const largest = Math.max(0, ...keys.map(({ column }) => bytesOf(column)));
  reserve(BYTES_A_ROW * table.rows + largest);
  const mask = view.filter === undefined
    ? new Uint8Array(table.rows).fill(1)
    : await maskFor(table, view.filter, reserve);
  if (view.within !== undefined) {
    mask.fill(0, 0, view.within.from - 1).fill(0, view.within.to);
  }
  if (view.doubtful) {
    await keepDoubtful(table, mask);
  }
  let rows = positionsOf(mask).slice();
  for (const { column, descending } of keys.toReversed()) {
    const { ids, count } = await rankColumn(column, table.rows, descending);
    const chosen = rows;
    rows = orderBy({ ids: chosen.map((row) => ids[row]), count }).map((index) => chosen[index]);
  }
  return rows;
}

function sortKeysIn(table: Table, text: string): { column: Column; descending: boolean }[] {
  const keys = selectionIn(text).flatMap((item) =>
    selectColumns(table, [{ ...item, exclude: undefined }])
      .map((column) => ({ column, descending: item.exclude === true }))
  );
  if (keys.length > MOST_SORT_COLUMNS) {
    throw new ProblemError(`A page is sorted by at most ${MOST_SORT_COLUMNS} columns.`);
  }
  return keys;
}

async function maskFor(table: Table, text: string, reserve: Reserve): Promise<Uint8Array> {
  const { args } = readInvocation(new Scanner(`${filter.name} ${text}`), [filter]);
  if (args.rows !== undefined) {
    const { from, to } = argumentAs("span", args.rows);
    return new Uint8Array(table.rows).fill(1, from - 1, to);
  }
  const scope = { table, parameters: new Map(), reserve };
  let node: Expression;
  if (args.match !== undefined) {
    const match = argumentAs("match", args.match);
    requireFew(match.values.length);
    node = expressionOf(match, table, scope);
  } else if (args.condition !== undefined) {
    node = parseExpression(argumentAs("condition", args.condition));
    requireFew(comparisonsIn(node));
  } else {
    throw tooCostly();
  }
  return (await rowsWhere(node, scope)).mask;
}

function tooCostly(): ProblemError {
  return new ProblemError("The filter of a page only compares columns and values.", {
    mend: "For functions and arithmetic, use a filter cell.",
  });
}

/** Refuses all but comparisons, whose cost is in step with the table. Anyone may send a filter. */
function comparisonsIn(node: Expression): number {
  const computes = node.type === "call" || node.type === "cases" ||
    (node.type === "binary" && PRECEDENCE[node.operator] > PRECEDENCE["=="]);
  if (computes) {
    throw tooCostly();
  }
  const own = node.type === "among"
    ? node.list.length
    : Number(node.type === "binary" && node.operator !== "and" && node.operator !== "or");
  return childrenOf(node).reduce((sum, child) => sum + comparisonsIn(child), own);
}

function requireFew(comparisons: number): void {
  if (comparisons > MOST_COMPARISONS) {
    throw new ProblemError(`The filter of a page makes at most ${MOST_COMPARISONS} comparisons.`);
  }
}

async function keepDoubtful(table: Table, mask: Uint8Array): Promise<void> {
  const doubtful = new Uint8Array(table.rows);
  for (const column of table.columns) {
    for await (const { start, caveats } of caveatsIn(column)) {
      caveats.forEach((_, row) => doubtful[start + row] = 1);
    }
  }
  mask.set(mask.map((kept, row) => kept & doubtful[row]));
}
