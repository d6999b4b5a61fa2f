import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { combine, type Part } from "../../formats/combine.ts";
import { INPUT_FORMATS, type InputFormat, readTable } from "../../formats/read.ts";
import { SOURCE_ID } from "../../formats/statements.ts";
import { isAddress } from "../../script/wiring.ts";
import { DATE_ORDERS } from "../../table/read-date.ts";
import { type Context, defineCommand, gives } from "../command.ts";
import type { Download } from "./fetch-request.ts";

const DECIMAL_MARKS: ReadonlyMap<string, "." | ","> = new Map([
  [".", "."],
  ["point", "."],
  [",", ","],
  ["comma", ","],
]);

/** For an address whose name has no ending to go by. */
const ENDINGS: Readonly<Record<string, string>> = {
  "application/json": ".json",
  "application/x-ndjson": ".jsonl",
  "application/vnd.ms-excel": ".xls",
  "text/plain": ".txt",
};

function nameOf({ name, mediaType = "" }: Download): string {
  return /\.[a-z]\w*$/i.test(name) || !Object.hasOwn(ENDINGS, mediaType)
    ? name
    : name + ENDINGS[mediaType];
}

async function partNamed(
  name: string,
  format: InputFormat | undefined,
  context: Context,
): Promise<Part> {
  if (!isAddress(name)) {
    const source = await context.file(name);
    return { name, read: (options) => readTable(name, source, { ...options, format }, context) };
  }
  const download = await context.ask("fetch", { url: name });
  const source = await context.objects.file(download.hash);
  // A login, or a query with a key in it, has no place in a table.
  const { origin, pathname } = new URL(name);
  const shown = origin + pathname;
  // Servers say UTF-8 or Latin-1 of anything, and the bytes tell those apart better.
  const { charset } = download;
  const usualEncoding = /^(?:utf-?8|iso-8859-1|(?:us-)?ascii|binary)$/.test(charset ?? "")
    ? undefined
    : charset;
  return {
    name: shown,
    read: (options) =>
      readTable(
        nameOf(download),
        source,
        { ...options, format, usualEncoding, name: shown },
        context,
      ),
  };
}

export const load = defineCommand({
  name: "load",
  version: 1,
  parameters: {
    file: { type: "file", help: "A file of the workflow, or an http or https address." },
    others: { type: "files", optional: true, help: "More files, whose rows follow." },
    format: { type: "choice", choices: INPUT_FORMATS, optional: true, help: "The file's format." },
    sheet: {
      type: "text",
      optional: true,
      help: "A sheet's name, its position from 1, or `*` for all that are visible.",
    },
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
      choices: DATE_ORDERS,
      optional: true,
      help: "Whether the day, the month or a year of two digits comes first.",
    },
    types: {
      type: "columnTypes",
      optional: true,
      help: "`text` turns inference off; `zip:text,age:integer` sets some types.",
    },
    split: {
      type: "text",
      optional: true,
      help: "A document's rows: `page`, `paragraph`, `line`, `none`, or a regular expression " +
        "that stands between statements.",
    },
    keep: {
      type: "choice",
      choices: ["start", "end"],
      optional: true,
      help: "Keeps what `split` matched, at the start or the end of a statement.",
    },
  },
  forms: ["{file} {others}", "{file}"],
  formTitles: { "{file}": "One file", "{file} {others}": "Several files" },
  pinned: { parameter: ["file", "others"], pattern: "^https?://" },
  takesInput: false,
  gives: "table",
  writes: "current",
  help: {
    summary: "Reads a file as a table.",
    details: "It reads CSV and other delimited text, JSON, JSON Lines, workbooks, Parquet and " +
      "Arrow, also in gzip or zip; and text, RTF and PDF as a row a page or statement. It detects " +
      "whatever the options leave out, and says what it found. Several files are stacked, with " +
      "their names in `source_id`. An address is fetched once, and pinned until it is refreshed.",
    example: 'load "seattle-weather.csv"',
  },
  async run({ file, others = [], decimal: mark, ...given }, context) {
    const decimal = DECIMAL_MARKS.get(mark?.toLowerCase() ?? "");
    if (mark !== undefined && decimal === undefined) {
      throw new ProblemError(`"${mark}" is not a decimal mark.`, {
        mend: "Write decimal=point or decimal=comma.",
        subject: "decimal",
      });
    }
    const options = { ...given, decimal };
    const parts: Part[] = [];
    for (const name of [file, ...others]) {
      parts.push(await partNamed(name, options.format, context));
    }
    const { table, found, messages } = others.length === 0
      ? await parts[0].read(options)
      : await combine(parts, SOURCE_ID, options, context);
    const size = `${counted(table.rows, "row")} and ${counted(table.columns.length, "column")}`;
    const how = found.length > 0 ? `, with ${found.join(" ")}` : "";
    context.tell({ level: "info", text: `Read ${size}${how}.` });
    messages.forEach(context.tell);
    return gives(table);
  },
});
