/** Unwraps a file, and chooses its reader. Those with a large library are loaded when first needed. */
import type { Message } from "../chain/objects.ts";
import { ProblemError } from "../chain/problem.ts";
import type { Workspace } from "../table/table.ts";
import type { Reading, ReadOptions } from "./assemble.ts";
import { guessFormat, markOf } from "./detect.ts";
import { readCsv } from "./read-csv.ts";
import { readJson, readJsonLines } from "./read-json.ts";
import { readRtf } from "./read-rtf.ts";
import { readText } from "./read-text.ts";
import { type Source, sourceOf, wholeOf } from "./source.ts";

type Reader = (file: Source, options: ReadOptions, workspace: Workspace) => Promise<Reading>;

type Format = { readonly read: Reader; readonly options: readonly (keyof ReadOptions)[] };

const TYPED = ["types", "decimal", "dates"] as const;
const DELIMITED = [...TYPED, "encoding", "delimiter", "header", "skip"] as const;
const DOCUMENT = ["split", "keep"] as const;
const EVERY_OPTION = [...DELIMITED, ...DOCUMENT, "sheet"] as const;

const JSON_FORMAT: Format = { read: readJson, options: [...TYPED, "encoding"] };

const WORKBOOK: Format = {
  read: async (...given) => (await import("./read-workbook.ts")).readWorkbook(...given),
  options: [...TYPED, "sheet", "header", "skip"],
};

export const INPUT_FORMATS = [
  "csv",
  "tsv",
  "json",
  "jsonl",
  "xlsx",
  "xls",
  "parquet",
  "arrow",
  "text",
  "rtf",
  "pdf",
] as const;

export type InputFormat = typeof INPUT_FORMATS[number];

const FORMATS: Readonly<Record<InputFormat, Format>> = {
  csv: { read: readCsv, options: DELIMITED },
  tsv: {
    read: (file, options, workspace) =>
      readCsv(file, { ...options, delimiter: options.delimiter ?? "\t" }, workspace),
    options: DELIMITED,
  },
  json: JSON_FORMAT,
  jsonl: { ...JSON_FORMAT, read: readJsonLines },
  xlsx: WORKBOOK,
  xls: WORKBOOK,
  parquet: {
    read: async (...given) => (await import("./read-parquet.ts")).readParquet(...given),
    options: TYPED,
  },
  arrow: {
    read: async (...given) => (await import("./read-arrow.ts")).readArrow(...given),
    options: TYPED,
  },
  text: { read: readText, options: [...DOCUMENT, "encoding"] },
  rtf: { read: readRtf, options: DOCUMENT },
  pdf: {
    read: async (...given) => (await import("./read-pdf.ts")).readPdf(...given),
    options: DOCUMENT,
  },
};

export type LoadOptions = ReadOptions & {
  readonly format?: InputFormat;
  /** What a server said of the file, which the user may overrule. */
  readonly usualEncoding?: string;
};

type Contents = { readonly name: string; readonly file: Source; readonly format?: InputFormat };

const DEEPEST_WRAPPING = 2;

export async function readTable(
  given: string,
  wrapped: Source,
  options: LoadOptions,
  workspace: Workspace,
): Promise<Reading> {
  const { name, file, format: marked } = await unwrap({ name: given, file: wrapped }, workspace, 0);
  const format = options.format ?? marked ?? await guessFormat(name, file, options);
  const { read, options: heeded } = FORMATS[format];
  const encoding = options.encoding ?? options.usualEncoding;
  const reading = await read(file, { name: given, ...options, encoding }, workspace);
  const idle = EVERY_OPTION.filter((option) =>
    options[option] !== undefined && !heeded.includes(option)
  )
    .map((option): Message => ({
      level: "warning",
      text: `${option}= does nothing for ${format}.`,
    }));
  return {
    ...reading,
    found: [`format=${format}`, ...reading.found],
    messages: [...idle, ...reading.messages],
  };
}

async function unwrap(
  { name, file }: Contents,
  workspace: Workspace,
  depth: number,
): Promise<Contents> {
  const mark = await markOf(file);
  if (mark !== "gzip" && mark !== "zip") {
    return { name: name.replace(/\.gz(?:ip)?$/i, ""), file, format: mark };
  }
  if (depth === DEEPEST_WRAPPING) {
    throw new ProblemError("The file is packed again and again.", { mend: "Unpack it first." });
  }
  const { gunzipped, unzip, zipEntries } = await import("./unpack.ts");
  if (mark === "gzip") {
    return unwrap({ name, file: await gunzipped(file, workspace) }, workspace, depth + 1);
  }
  const archive = await wholeOf(file, workspace);
  const entries = zipEntries(archive);
  const has = (pattern: RegExp) => entries.some((entry) => pattern.test(entry.name));
  if (has(/^xl[/\\]workbook/i)) {
    return { name, file: sourceOf(archive), format: "xlsx" };
  }
  if (has(/^(?:word\/document\.xml|content\.xml|Index\/Document\.iwa)$/)) {
    throw new ProblemError(
      "The file is in an office program's own format, which load does not read.",
      {
        mend: "Save a spreadsheet as xlsx or CSV, and a document as PDF, RTF or text.",
      },
    );
  }
  if (entries.length !== 1) {
    const names = entries.slice(0, 5).map((entry) => entry.name).join(", ");
    throw new ProblemError(`The archive holds ${entries.length} files, not one: ${names}.`, {
      mend: "Unpack it, and load those that you want.",
    });
  }
  const [[inner, bytes]] = Object.entries(unzip(archive, entries, workspace));
  return unwrap({ name: inner, file: sourceOf(bytes) }, workspace, depth + 1);
}
