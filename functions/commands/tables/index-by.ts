import { composeColumn, type Texts } from "../../table/row-texts.ts";
import { columnNamed } from "../../table/table.ts";
import { defineCommand, gives } from "../command.ts";

export const index = defineCommand({
  name: "index",
  version: 1,
  parameters: {
    column: { type: "column", help: "The column to label." },
    by: { type: "column", help: "The column that gives the labels." },
  },
  forms: ["{column} by {by}"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Puts the name and value of one column in front of the values of another.",
    details: "A value becomes `((by: label)): value`. A missing one stays missing.",
    example: 'load "airports.csv"\nindex name by iata',
  },
  async run({ column: name, by: byName }, context) {
    const table = await context.table();
    const [column, by] = [name, byName].map((each) => columnNamed(table, each));
    const compose = ([text, label]: Texts) =>
      text === null ? null : `((${by.name}: ${label ?? ""})): ${text}`;
    const parts = { ...table, columns: [column, by] };
    const labelled = await composeColumn(column.name, parts, compose, context);
    return gives({
      ...table,
      columns: table.columns.with(table.columns.indexOf(column), labelled),
    });
  },
});
