import { composeColumn, type Texts } from "../../table/row-texts.ts";
import { columnNamed, withColumns } from "../../table/table.ts";
import { defineCommand, gives } from "../command.ts";

export const union = defineCommand({
  name: "union",
  version: 1,
  parameters: {
    name: { type: "column", help: "The new column." },
    columns: { type: "columns", help: "The columns that it replaces." },
  },
  forms: ["{name} = {columns}"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Replaces several columns with one text that labels each value.",
    details: "Each value is a line, `((column:)) value`; a missing one is left out. The new " +
      "column stands where the first of the old ones stood. To join values without labels, use " +
      "the function `union`; to add rows, `append`.",
    example: 'load "airports.csv"\nunion place = city state',
  },
  async run({ name, columns: names }, context) {
    const table = await context.table();
    const columns = names.map((each) => columnNamed(table, each));
    const compose = (texts: Texts) =>
      texts.flatMap((text, at) => text === null ? [] : `((${columns[at].name}:)) ${text}`)
        .join("\n") || null;
    const joined = await composeColumn(name, { ...table, columns }, compose, context);
    const place = table.columns.findIndex((column) => columns.includes(column));
    const others = table.columns.filter((column) => !columns.includes(column));
    return gives(withColumns(table, others.toSpliced(place, 0, joined)));
  },
});
