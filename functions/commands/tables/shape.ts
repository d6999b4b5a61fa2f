/** The commands that tell a table's size and names. They read none of its values. */
import { type Grounds, groundsOfAggregate, restingOn } from "../../table/grounds.ts";
import { type Grouping, oneGroup } from "../../table/grouping.ts";
import { sizesOf } from "../../table/sampling.ts";
import { columnInMemory, freeName, tableInMemory } from "../../table/table.ts";
import { textVector } from "../../table/vector.ts";
import { defineCommand, gives, type GroupedOutput, type Products } from "../command.ts";

const counting = {
  version: 1,
  parameters: {},
  forms: [""],
  takesInput: true,
  gives: "value",
  writes: "current",
} as const;

const DETAILS = "Once stored, the number can be used in expressions, like a parameter.";

function number(value: number): Products {
  return { main: { kind: "value", v: 1, type: "integer", value } };
}

function besideKeys(
  { keys }: Grouping,
  name: string,
  values: Float64Array,
  grounds?: Grounds,
): GroupedOutput {
  const free = freeName(name, new Set(keys.columns.map((column) => column.name)));
  const column = columnInMemory(free, { type: "integer", values });
  return {
    summary: { ...keys, columns: [...keys.columns, grounds ? restingOn(column, grounds) : column] },
  };
}

export const nrow = defineCommand({
  ...counting,
  name: "nrow",
  help: { summary: "Counts the rows.", details: DETAILS, example: 'load "penguins.json"\nnrow' },
  async run(_, context) {
    const table = await context.table();
    const { values } = await groundsOfAggregate(new Map(), oneGroup(table.rows), table);
    // A single number has no place for a caveat.
    for (const { message } of [...table.caveats ?? [], ...values.get(0) ?? []]) {
      context.tell({ level: "warning", text: `This count rests on a caveat: ${message}` });
    }
    return number(table.rows);
  },
  async runGrouped(_, context, grouping) {
    const grounds = await groundsOfAggregate(new Map(), grouping, await context.table());
    return besideKeys(grouping, "nrow", Float64Array.from(sizesOf(grouping)), grounds);
  },
});

export const ncol = defineCommand({
  ...counting,
  name: "ncol",
  help: { summary: "Counts the columns.", details: DETAILS, example: 'load "penguins.json"\nncol' },
  run: async (_, context) => number((await context.table()).columns.length),
  async runGrouped(_, context, grouping) {
    const { columns } = await context.table();
    return besideKeys(grouping, "ncol", new Float64Array(grouping.count).fill(columns.length));
  },
});

export const colnames = defineCommand({
  ...counting,
  name: "colnames",
  gives: "table",
  help: {
    summary: "Lists the names of the columns, as a table with the one column `column`.",
    example: 'load "penguins.json"\ncolnames',
  },
  async run(_, context) {
    const { columns } = await context.table();
    return gives(tableInMemory([["column", textVector(columns.map(({ name }) => name))]]));
  },
});
