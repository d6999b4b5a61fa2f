/** Chooses the reader for a file. */
import type { Workspace } from "../table/table.ts";
import type { Reading, ReadOptions } from "./assemble.ts";
import { readCsv } from "./read-csv.ts";
import { readJson } from "./read-json.ts";
import { headOf, type Source } from "./source.ts";

type Reader = (file: Source, options: ReadOptions, workspace: Workspace) => Promise<Reading>;

const READERS = {
  csv: readCsv,
  tsv: (file, options, workspace) => readCsv(file, { delimiter: "\t", ...options }, workspace),
  json: readJson,
} satisfies Record<string, Reader>;

export type InputFormat = keyof typeof READERS;

export const INPUT_FORMATS = ["csv", "tsv", "json"] as const satisfies InputFormat[];

export async function readTable(
  name: string,
  file: Source,
  options: ReadOptions & { readonly format?: InputFormat },
  workspace: Workspace,
): Promise<Reading> {
  const format = options.format ?? await detectFormat(name, file);
  const reading = await READERS[format](file, options, workspace);
  return { ...reading, found: [`format=${format}`, ...reading.found] };
}

/** A `.tsv` is read as any delimited text, since a name is often wrong about the delimiter. */
async function detectFormat(name: string, file: Source): Promise<InputFormat> {
  if (/\.(?:json|jsonl|ndjson|geojson)$/i.test(name)) {
    return "json";
  }
  const head = new TextDecoder().decode(await headOf(file, 256));
  return /^\s*(?:\[\s*)?\{\s*"[^]*":/.test(head) ? "json" : "csv";
}
