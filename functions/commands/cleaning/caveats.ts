import type { Caveat, ColumnType } from "../../chain/artifacts.ts";
import { counted } from "../../chain/counted.ts";
import { splitScopes } from "../../table/caveats.ts";
import { mayHaveCaveats } from "../../table/doubts.ts";
import { type Batch, batchesOf } from "../../table/scan.ts";
import type { Column, Table } from "../../table/table.ts";
import { textOf } from "../../table/value-text.ts";
import { type Scalar, scalarAt, vectorOf } from "../../table/vector.ts";
import { ColumnWriter } from "../../table/writer.ts";
import { defineCommand, gives } from "../command.ts";

const HEADS: readonly (readonly [string, ColumnType])[] = [
  ["on", "text"],
  ["row", "integer"],
  ["column", "text"],
  ["value", "text"],
  ["code", "text"],
  ["message", "text"],
];

const LINES_AT_ONCE = 8192;

function linesOf(caveats: readonly Caveat[] | undefined, ...place: Scalar[]): Scalar[][] {
  return (caveats ?? []).map(({ code, message }) => [...place, code, message]);
}

function* linesIn({ start, vectors }: Batch, columns: readonly Column[]): Generator<Scalar[]> {
  const rows = new Set(vectors.flatMap((vector) => [...vector.caveats?.keys() ?? []]));
  let above: (readonly Caveat[] | undefined)[] = [];
  let scopes = splitScopes(above);
  for (const row of Int32Array.from(rows).sort()) {
    const lists = vectors.map((vector) => vector.caveats?.get(row));
    if (lists.some((list, index) => list !== above[index])) {
      scopes = splitScopes(above = lists);
    }
    const { ofRow, ofValues } = scopes;
    yield* linesOf(ofRow, "row", start + row + 1, null, null);
    for (const [index, { name, type }] of columns.entries()) {
      const value = ofValues[index] ? scalarAt(vectors[index], row) : null;
      const text = value === null ? null : textOf(type, value);
      yield* linesOf(ofValues[index], "value", start + row + 1, name, text);
    }
  }
}

/** The lines of the list, some at a time. */
async function* listOf(table: Table): AsyncGenerator<Scalar[][]> {
  let lines = [
    ...linesOf(table.caveats, "table", null, null, null),
    ...table.columns.flatMap(({ name, caveats }) => linesOf(caveats, "column", null, name, null)),
  ];
  const columns = table.columns.filter(({ chunks }) => chunks.some(mayHaveCaveats));
  for await (const batch of batchesOf(columns, table.rows)) {
    for (const line of linesIn(batch, columns)) {
      if (lines.push(line) >= LINES_AT_ONCE) {
        yield lines;
        lines = [];
      }
    }
  }
  yield lines;
}

export const caveats = defineCommand({
  name: "caveats",
  version: 1,
  parameters: {},
  forms: [""],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Lists a table's caveats, a row for each.",
    details: "The columns are `on` (table, column, row or value), `row` (from 1), `column`, " +
      "`value`, `code` and `message`.",
    example: 'load "penguins.json"\nimpute "Body Mass (g)"\ncaveats',
  },
  async run(_, context) {
    const writers = HEADS.map(([, type]) => new ColumnWriter(type, context));
    let rows = 0;
    for await (const lines of listOf(await context.table())) {
      for (const [index, [, type]] of HEADS.entries()) {
        await writers[index].push(vectorOf(type, lines.map((line) => line[index])));
      }
      rows += lines.length;
    }
    context.tell({ level: "info", text: `The table has ${counted(rows, "caveat")}.` });
    const columns = await Promise.all(HEADS.map(([name], index) => writers[index].finish(name)));
    return gives({ rows, columns });
  },
});
