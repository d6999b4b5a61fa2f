import { defineCommand } from "../command.ts";

export const sql = defineCommand({
  name: "sql",
  version: 1,
  parameters: { code: { type: "verbatim", help: "One statement or more, in SQLite's dialect." } },
  forms: [],
  fences: ["sql"],
  takesInput: false,
  gives: "table",
  writes: "current",
  help: {
    summary: "Runs SQL. Its last query is the new current value.",
    details: "The current value is the table `input`, stored tables go by their names, and a " +
      "parameter is `:name`.",
    example: 'parameter least = 5\nload "seattle-weather.csv"\n```sql\n' +
      "select weather, count(*) as days from input where wind > :least group by 1\n```",
  },
  run: async ({ code }, context) => (await import("./run-sql.ts")).runSql(code, context),
});
