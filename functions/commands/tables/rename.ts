import { ProblemError } from "../../chain/problem.ts";
import { columnAt, withColumns } from "../../table/table.ts";
import { defineCommand, gives } from "../command.ts";

export const rename = defineCommand({
  name: "rename",
  version: 1,
  parameters: {
    renames: { type: "renames", help: "`old into new`, once or more. `old` may be a position." },
  },
  forms: ["{renames}"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Renames columns, and keeps them in place.",
    example: 'load "seattle-weather.csv"\nrename precipitation into rain temp_max into "day high"',
  },
  async run({ renames }, context) {
    const table = await context.table();
    const names = new Map(renames.map(({ column, into }) => [columnAt(table, column), into]));
    if (names.size < renames.length) {
      throw new ProblemError("One column is renamed twice.", {
        mend: "To copy a column, write: calculate copy = name",
      });
    }
    const columns = table.columns.map((column) => ({
      ...column,
      name: names.get(column) ?? column.name,
    }));
    return gives(withColumns(table, columns));
  },
});
