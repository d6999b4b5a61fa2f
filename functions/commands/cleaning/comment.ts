import type { Caveat } from "../../chain/artifacts.ts";
import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { rowsWhere } from "../../expr/evaluate.ts";
import { parseExpression } from "../../script/expression-parser.ts";
import { unite } from "../../table/caveats.ts";
import { markColumns, onRows } from "../../table/doubts.ts";
import { columnNamed } from "../../table/table.ts";
import { defineCommand, gives, scopeOf } from "../command.ts";

const LONGEST_COMMENT = 2000;

export const comment = defineCommand({
  name: "comment",
  version: 1,
  parameters: {
    text: { type: "text", help: "What readers should know." },
    columns: { type: "columns", optional: true, help: "The columns that it is about." },
    condition: { type: "condition", optional: true, help: "The rows that it is about." },
  },
  forms: ["{text} [on {columns}] [where {condition}]"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Puts a caveat of your own on the table, on columns, on rows or on values.",
    example: 'load "seattle-weather.csv"\n' +
      'comment "The gauge may have overflowed." on precipitation where precipitation > 50',
  },
  async run({ text, columns: names, condition }, context) {
    if (text.trim() === "" || text.length > LONGEST_COMMENT) {
      throw new ProblemError(`A comment has from 1 to ${counted(LONGEST_COMMENT, "character")}.`);
    }
    const table = await context.table();
    const caveat: Caveat = { code: "comment", message: text };
    const chosen = names?.map((name) => columnNamed(table, name));
    if (condition === undefined) {
      const columns = table.columns.map((column) =>
        chosen?.includes(column) ? { ...column, caveats: unite(column.caveats, [caveat]) } : column
      );
      return gives({ ...table, columns, caveats: chosen ? undefined : [caveat] });
    }
    const { mask } = await rowsWhere(parseExpression(condition), scopeOf(table, context));
    const rows = mask.reduce((sum, is) => sum + is, 0);
    context.tell({ level: rows > 0 ? "info" : "warning", text: `Marked ${counted(rows, "row")}.` });
    const marks = onRows(mask, [chosen ? caveat : { ...caveat, scope: "row" }]);
    return gives(await markColumns(table, chosen ?? table.columns, marks, context));
  },
});
