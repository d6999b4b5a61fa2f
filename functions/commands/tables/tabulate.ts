import { ProblemError } from "../../chain/problem.ts";
import { composeColumn, type Texts } from "../../table/row-texts.ts";
import { findColumn, withColumns } from "../../table/table.ts";
import { defineCommand, gives } from "../command.ts";
import { columnsBut, selectColumns } from "./select.ts";

export const tabulate = defineCommand({
  name: "tabulate",
  version: 1,
  parameters: {
    kept: {
      type: "selection",
      optional: true,
      help: "Columns to leave as they are, as in `select`. Unless told, `statement_id`.",
    },
  },
  forms: ["[keep {kept}]"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Writes each row out as one text, in a column `text`.",
    details: "Each value is `**column**: value`, with a blank line before the next.",
    example: 'load "airports.csv"\nselect iata name city\ntabulate keep iata',
  },
  async run({ kept: items }, context) {
    const table = await context.table();
    const kept = items
      ? selectColumns(table, items)
      : [findColumn(table, "statement_id") ?? []].flat();
    const columns = columnsBut(table, kept);
    if (columns.length === 0) {
      throw new ProblemError("This leaves no column to write out.");
    }
    const compose = (texts: Texts) =>
      texts.map((text, at) => `**${columns[at].name}**:${text === null ? "" : ` ${text}`}`)
        .join("\n\n");
    const text = await composeColumn("text", { ...table, columns }, compose, context);
    return gives(withColumns(table, [...kept, text]));
  },
});
