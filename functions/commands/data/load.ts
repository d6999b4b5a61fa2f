import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { INPUT_FORMATS, readTable } from "../../formats/read.ts";
import { defineCommand, gives } from "../command.ts";

const DECIMAL_MARKS: ReadonlyMap<string, "." | ","> = new Map([
  [".", "."],
  ["point", "."],
  [",", ","],
  ["comma", ","],
]);

export const load = defineCommand({
  name: "load",
  version: 1,
  parameters: {
    file: { type: "file", help: "A file of the workflow." },
    format: { type: "choice", choices: INPUT_FORMATS, optional: true, help: "The file's format." },
    delimiter: {
      type: "text",
      optional: true,
      help: "One character, or `tab`, `comma`, `semicolon`, `pipe` or `space`.",
    },
    encoding: { type: "text", optional: true, help: "Such as `utf-8` or `windows-1252`." },
    header: { type: "boolean", optional: true, help: "Whether the first row names the columns." },
    skip: { type: "integer", least: 0, optional: true, help: "Lines above the table." },
    decimal: { type: "text", optional: true, help: "The decimal mark: `point` or `comma`." },
    dates: {
      type: "choice",
      choices: ["dmy", "mdy"],
      optional: true,
      help: "Whether the day or the month comes first.",
    },
    types: {
      type: "columnTypes",
      optional: true,
      help: "`text` turns inference off; `zip:text,age:integer` sets some types.",
    },
  },
  forms: ["{file}"],
  takesInput: false,
  gives: "table",
  writes: "current",
  help: {
    summary: "Reads a file as a table.",
    details: "It detects whatever the options leave out, and says what it found.",
    example: 'load "seattle-weather.csv"',
  },
  async run({ file, decimal: mark, ...options }, context) {
    const decimal = DECIMAL_MARKS.get(mark?.toLowerCase() ?? "");
    if (mark !== undefined && decimal === undefined) {
      throw new ProblemError(`"${mark}" is not a decimal mark.`, {
        mend: "Write decimal=point or decimal=comma.",
        subject: "decimal",
      });
    }
    const source = await context.file(file);
    const { table, found, messages } = await readTable(
      file,
      source,
      { ...options, decimal },
      context,
    );
    const size = `${counted(table.rows, "row")} and ${counted(table.columns.length, "column")}`;
    context.tell({ level: "info", text: `Read ${size}, with ${found.join(" ")}.` });
    messages.forEach(context.tell);
    return gives(table);
  },
});
