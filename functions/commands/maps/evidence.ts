/** What a link rests on: the words of its source, and whether they were glad. */
import { counted } from "../../chain/counted.ts";
import { UNLOCATED } from "../../script/model-use.ts";
import { toNumeric, toText } from "../../table/convert.ts";
import { groundsIn, restingOn } from "../../table/grounds.ts";
import { loadColumn } from "../../table/scan.ts";
import { bytesOf, type Column, columnInMemory, findColumn, type Table } from "../../table/table.ts";
import { textAt, textVector } from "../../table/vector.ts";
import type { Context } from "../command.ts";
import { gatheredGrounds, type Gatherings } from "./counts.ts";
import { firstColumn } from "./link-table.ts";

function excerpt(text: string, start: number, end: number): string {
  const isSimple = !/[\u{10000}-\u{10ffff}]/u.test(text);
  return isSimple ? text.slice(start, end) : [...text].slice(start, end).join("");
}

/** A row's `quote`; else its span of `text`; else all of that. Nothing if there is neither column. */
async function quotesIn(
  table: Table,
  context: Context,
): Promise<((row: number) => string | null) | undefined> {
  const columns = ["quote", "text", "quote_start", "quote_end"]
    .map((name) => findColumn(table, name));
  context.reserve(columns.reduce((sum, column) => sum + (column ? bytesOf(column) : 0), 0));
  const vectors = await Promise.all(columns.map((column) => column && loadColumn(column)));
  const [quotes, texts] = vectors.slice(0, 2).map((vector) => vector && toText(vector));
  const [starts, ends] = vectors.slice(2).map((vector) => vector && toNumeric(vector, "integer"));
  function spanAt(row: number): string | null {
    const text = texts ? textAt(texts, row) : null;
    const [start, end] = [starts?.values[row] ?? 0, ends?.values[row] ?? 0];
    return text !== null && start >= 0 && start < end ? excerpt(text, start, end) || text : text;
  }
  return (quotes ?? texts) && ((row) => (quotes && textAt(quotes, row)) ?? spanAt(row));
}

/**
 * The column `quote`, with a value for each gathering of rows, and the caveats of their quotes.
 * `isUnlocated` says whether a model gave some of those words, and the source does not have them.
 */
export async function gatheredQuotes(
  table: Table,
  gatherings: Gatherings,
  context: Context,
): Promise<{ column: Column; isUnlocated(at: number): boolean } | undefined> {
  const quoteAt = await quotesIn(table, context);
  const source = firstColumn(table, "quote", "text");
  if (quoteAt === undefined || source === undefined) {
    return undefined;
  }
  const texts = Array.from({ length: gatherings.count }, (_, at) => {
    const quotes = [...gatherings.rowsOf(at)].flatMap((row) => quoteAt(row) ?? []);
    return [...new Set(quotes)].join(" (...) ") || null;
  });
  const grounds = await groundsIn([source]);
  // A caveat on a whole row may come from another row's quote.
  const isLost = (row: number) =>
    grounds.values.get(row)?.some(({ code, scope }) => code === UNLOCATED && scope === undefined);
  return {
    column: restingOn(
      columnInMemory("quote", textVector(texts)),
      gatheredGrounds(gatherings, grounds),
    ),
    isUnlocated: (at) => gatherings.rowsOf(at).some(isLost),
  };
}

/** Each row's sentiment from -1 to 1, or NaN. Nothing if no row has one. */
export async function sentimentsIn(
  table: Table,
  context: Context,
): Promise<Float64Array | undefined> {
  const column = findColumn(table, "sentiment");
  if (column === undefined) {
    return undefined;
  }
  const { values } = toNumeric(await loadColumn(column), "number");
  const usable = values.map((value) => Math.abs(value) <= 1 ? value : NaN);
  const missing = column.chunks.reduce((sum, chunk) => sum + chunk.missing, 0);
  const lacking = usable.filter(Number.isNaN).length;
  if (lacking > missing) {
    const text = `Passed over the sentiment of ${counted(lacking - missing, "row")}: it is not ` +
      "a number from -1 to 1.";
    context.tell({ level: "warning", text });
  }
  return lacking < usable.length ? usable : undefined;
}

/** NaN if none of the rows has a value. */
export function meanAt(values: Float64Array, rows: Iterable<number>): number {
  const present = Array.from(rows, (row) => values[row]).filter((value) => !Number.isNaN(value));
  return present.reduce((sum, value) => sum + value, 0) / present.length;
}
