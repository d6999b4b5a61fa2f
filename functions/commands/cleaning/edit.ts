import { defineCommand, gives } from "../command.ts";
import { replay } from "./replay.ts";

const parameters = {
  changes: {
    type: "changes",
    optional: true,
    help: "One a line: `set`, `insert row`, `delete row`, `move row`, `insert column`, " +
      "`delete column`, `move column` or `rename column`.",
  },
} as const;

export const edit = defineCommand({
  name: "edit",
  version: 1,
  parameters,
  forms: ["[{changes}]"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Changes values, rows and columns, as in a spreadsheet.",
    details: "A row is found by its values, so a change stays with it when the input is sorted " +
      "or grows. If the row is gone, the cell warns and changes no other. Whatever is changed " +
      "carries a caveat.",
    example: `load "seattle-weather.csv"
edit
  set weather = "rain", wind = wind / 2 where date = 2012-01-01
  delete row where date = 2012-01-02
  insert row date = 2011-12-31, weather = "sun" first
  rename column precipitation into rain`,
  },
  async run({ changes = [] }, context) {
    return gives(await replay(changes, await context.table(), context));
  },
});

export const editNew = defineCommand({
  name: "edit new",
  version: 1,
  parameters,
  forms: ["[{changes}]"],
  takesInput: false,
  gives: "table",
  writes: "current",
  help: {
    summary: "Makes a table from values that you type.",
    details: "It takes the changes of `edit`, and starts from an empty table. `insert row` adds " +
      "the columns that it names.",
    example: `edit new
  insert row size = "small", price = 2.5
  insert row size = "large", price = 4`,
  },
  run: async ({ changes = [] }, context) => gives(await replay(changes, undefined, context)),
});
