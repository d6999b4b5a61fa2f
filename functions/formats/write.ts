import type { Table } from "../table/table.ts";
import type { Page } from "./page.ts";
import { writeDelimited } from "./write-csv.ts";
import { writeJson, writeJsonLines } from "./write-json.ts";

type Writer = {
  readonly mediaType: string;
  /** It is not text, and so not for a terminal. */
  readonly isBinary?: true;
  write(table: Table, page: Page): AsyncIterable<Uint8Array>;
};

/** Each is also the ending of a file's name. */
export const OUTPUT_FORMATS = [
  "json",
  "jsonl",
  "csv",
  "tsv",
  "xlsx",
  "parquet",
  "arrow",
  "feather",
] as const;

export type OutputFormat = typeof OUTPUT_FORMATS[number];

export const WRITERS: Readonly<Record<OutputFormat, Writer>> = {
  json: { mediaType: "application/json", write: writeJson },
  jsonl: { mediaType: "application/x-ndjson", write: writeJsonLines },
  csv: {
    mediaType: "text/csv; charset=utf-8",
    write: (table, page) => writeDelimited(table, page, ","),
  },
  tsv: {
    mediaType: "text/tab-separated-values; charset=utf-8",
    write: (table, page) => writeDelimited(table, page, "\t"),
  },
  xlsx: {
    mediaType: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    isBinary: true,
    async *write(table, page) {
      yield* (await import("./write-xlsx.ts")).writeXlsx(table, page);
    },
  },
  parquet: {
    mediaType: "application/vnd.apache.parquet",
    isBinary: true,
    async *write(table, page) {
      yield* (await import("./write-parquet.ts")).writeParquet(table, page);
    },
  },
  arrow: {
    mediaType: "application/vnd.apache.arrow.stream",
    isBinary: true,
    async *write(table, page) {
      yield* (await import("./write-arrow.ts")).writeArrow(table, page);
    },
  },
  feather: {
    mediaType: "application/vnd.apache.arrow.file",
    isBinary: true,
    async *write(table, page) {
      yield* (await import("./write-arrow.ts")).writeFeather(table, page);
    },
  },
};
