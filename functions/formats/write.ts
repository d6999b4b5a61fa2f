import type { Table } from "../table/table.ts";
import type { Page } from "./page.ts";
import { writeArrow } from "./write-arrow.ts";
import { writeCsv } from "./write-csv.ts";
import { writeJson } from "./write-json.ts";

type Writer = {
  readonly mediaType: string;
  write(table: Table, page: Page): AsyncIterable<Uint8Array>;
};

export const OUTPUT_FORMATS = ["json", "csv", "arrow"] as const;

export type OutputFormat = typeof OUTPUT_FORMATS[number];

export const WRITERS: Readonly<Record<OutputFormat, Writer>> = {
  json: { mediaType: "application/json", write: writeJson },
  csv: { mediaType: "text/csv; charset=utf-8", write: writeCsv },
  arrow: { mediaType: "application/vnd.apache.arrow.stream", write: writeArrow },
};
