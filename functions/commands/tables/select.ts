import { ProblemError } from "../../chain/problem.ts";
import type { SelectionItem } from "../../script/signature.ts";
import { type Column, columnAt, findColumn, type Table, withColumns } from "../../table/table.ts";
import { defineCommand, gives } from "../command.ts";

function columnsOf(table: Table, item: SelectionItem): Column[] {
  if ("column" in item) {
    return [columnAt(table, item.column)];
  }
  const { from, to } = item.span;
  // A range that runs past the table may be a name, such as 2019-2020.
  const named = to > table.columns.length ? findColumn(table, `${from}-${to}`) : undefined;
  if (named !== undefined) {
    return [named];
  }
  const [first, last] = [from, to].map((end) => table.columns.indexOf(columnAt(table, end)));
  return table.columns.slice(first, last + 1);
}

/** The columns that a selection names. If it only excludes some, it starts from all. */
export function selectColumns(table: Table, items: readonly SelectionItem[]): Column[] {
  const excluded = new Set(
    items.filter((item) => item.exclude).flatMap((item) => columnsOf(table, item)),
  );
  const wanted = items.filter((item) => !item.exclude);
  if (wanted.length === 0) {
    return table.columns.filter((column) => !excluded.has(column));
  }
  const selected = wanted.flatMap((item) =>
    columnsOf(table, item).filter((column) => !excluded.has(column)).map((column) =>
      "into" in item && item.into !== undefined ? { ...column, name: item.into } : column
    )
  );
  return [...new Set(selected)];
}

/** The columns that are not in a selection. One that it renamed is still known by its chunks. */
export function columnsBut(table: Table, selected: readonly Column[]): Column[] {
  const taken = new Set(selected.map((column) => column.chunks));
  return table.columns.filter((column) => !taken.has(column.chunks));
}

export const select = defineCommand({
  name: "select",
  version: 1,
  parameters: {
    columns: {
      type: "selection",
      help: "Names, positions (`3`), ranges (`2-4`), `old into new`, or `-name` to leave one out.",
    },
  },
  forms: ["{columns}"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Keeps some columns, in the order given.",
    example: 'load "seattle-weather.csv"\nselect date precipitation into rain 3-4',
  },
  async run({ columns: items }, context) {
    const table = await context.table();
    const columns = selectColumns(table, items);
    if (columns.length === 0) {
      throw new ProblemError("This leaves no column.");
    }
    return gives(withColumns(table, columns));
  },
});
