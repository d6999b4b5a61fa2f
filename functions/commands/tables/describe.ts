import type { Caveat, ColumnType } from "../../chain/artifacts.ts";
import { unite } from "../../table/caveats.ts";
import { oneGroup } from "../../table/grouping.ts";
import { type Profile, profileColumn } from "../../table/profile.ts";
import { type Column, rowsOf, tableInMemory } from "../../table/table.ts";
import { textOf } from "../../table/value-text.ts";
import { type Scalar, type Vector, vectorOf } from "../../table/vector.ts";
import { defineCommand, gives } from "../command.ts";
import { caveatsByGroup } from "./aggregate.ts";
import { selectColumns } from "./select.ts";

type Figure = readonly [string, ColumnType, (profile: Profile, column: Column) => Scalar];

const shown = (value: Scalar, { type }: Column) => value === null ? null : textOf(type, value);

const FIGURES: readonly Figure[] = [
  ["count", "integer", ({ count }) => count],
  ["missing", "integer", ({ missing }) => missing],
  ["distinct", "integer", ({ distinct }) => distinct],
  ["min", "text", ({ min }, column) => shown(min, column)],
  ["max", "text", ({ max }, column) => shown(max, column)],
  ["mean", "number", ({ mean }) => mean ?? null],
  ["std", "number", ({ std }) => std ?? null],
  ["p25", "number", ({ quartiles }) => quartiles?.[0] ?? null],
  ["median", "number", ({ quartiles }) => quartiles?.[1] ?? null],
  ["p75", "number", ({ quartiles }) => quartiles?.[2] ?? null],
  ["top", "text", ({ top }, column) => shown(top, column)],
  ["top_count", "integer", ({ topCount }) => topCount],
];

/** The caveats on a column and on its values, which every figure about it rests on. */
async function doubtsOf(column: Column, { doubtful }: Profile) {
  const gathered = doubtful > 0
    ? await caveatsByGroup(column, oneGroup(rowsOf(column)))
    : undefined;
  return unite(column.caveats, gathered?.get(0));
}

export const describe = defineCommand({
  name: "describe",
  version: 1,
  parameters: {
    columns: { type: "selection", optional: true, help: "As in `select`; all unless told." },
  },
  forms: ["[{columns}]"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Profiles each column, in a row of its own.",
    details: "It gives the `type`; how many values there are (`count`), are `missing`, are " +
      "`distinct` and have `caveats`; `min`, `max` and the commonest value (`top`, `top_count`), " +
      "as text since columns differ in type; and for numbers `mean`, `std`, `p25`, `median` and " +
      "`p75`. All are exact.",
    example: 'load "penguins.json"\ndescribe',
  },
  async run({ columns: items = [] }, context) {
    const columns = selectColumns(await context.table(), items);
    const profiles: Profile[] = [];
    const caveats = new Map<number, readonly Caveat[]>();
    for (const [row, column] of columns.entries()) {
      profiles.push(await profileColumn(column, context));
      const doubts = await doubtsOf(column, profiles[row]);
      if (doubts !== undefined) {
        caveats.set(row, doubts);
      }
      context.progress(profiles.length / columns.length);
    }
    const figures = FIGURES.map(([name, type, figureOf]): [string, Vector] => {
      const values = profiles.map((profile, row) => figureOf(profile, columns[row]));
      return [name, { ...vectorOf(type, values), caveats: caveats.size > 0 ? caveats : undefined }];
    });
    return gives(tableInMemory([
      ["column", vectorOf("text", columns.map(({ name }) => name))],
      ["type", vectorOf("text", columns.map(({ type }) => type))],
      ...figures,
      ["caveats", vectorOf("integer", profiles.map(({ doubtful }) => doubtful))],
    ]));
  },
});
