/** Tells a file's format: by its first bytes where those say, and else by its name and its look. */
import { ProblemError } from "../chain/problem.ts";
import type { ReadOptions } from "./assemble.ts";
import { withText } from "./charset.ts";
import { looksDelimited } from "./csv-layout.ts";
import type { InputFormat } from "./read.ts";
import { headOf, type Source } from "./source.ts";

export type Wrapping = "gzip" | "zip";

const SAMPLE_BYTES = 64 * 1024;

/** Over the first bytes, one character each. */
const MARKS: readonly (readonly [InputFormat | Wrapping, readonly string[]])[] = [
  ["gzip", ["\x1f\x8b\x08"]],
  ["zip", ["PK\x03\x04"]],
  ["xls", ["\xd0\xcf\x11\xe0"]],
  ["parquet", ["PAR1\x15"]],
  ["arrow", ["ARROW1\0\0", "\xff\xff\xff\xff"]],
  ["pdf", ["%PDF-"]],
  ["rtf", ["{\\rtf", "\xef\xbb\xbf{\\rtf"]],
];

const UNREAD: readonly (readonly [string, string, string])[] = [
  ["BZh91AY", "packed with bzip2", "Unpack it, or pack it with gzip."],
  ["\xfd7zXZ", "packed with xz", "Unpack it, or pack it with gzip."],
  ["\x28\xb5\x2f\xfd", "packed with Zstandard", "Unpack it, or pack it with gzip."],
  ["7z\xbc\xaf", "a 7z archive", "Unpack it."],
  ["SQLite format 3", "an SQLite database", "Save the table that you want as CSV."],
  ["FEA1", "in the first version of Feather", "Write it again with a newer library."],
];

const ENDINGS: readonly (readonly [RegExp, InputFormat])[] = [
  [/\.(?:json|geojson)$/i, "json"],
  [/\.(?:jsonl|ndjson)$/i, "jsonl"],
  [/\.(?:parquet|pq)$/i, "parquet"],
  [/\.(?:arrows?|feather)$/i, "arrow"],
  [/\.rtf$/i, "rtf"],
  [/\.pdf$/i, "pdf"],
  [/\.(?:md|markdown)$/i, "text"],
];

export async function markOf(file: Source): Promise<InputFormat | Wrapping | undefined> {
  const head = String.fromCharCode(...await headOf(file, 16));
  const [, sort, mend] = UNREAD.find(([mark]) => head.startsWith(mark)) ?? [];
  if (sort !== undefined) {
    throw new ProblemError(`The file is ${sort}, which load does not read.`, { mend });
  }
  return MARKS.find(([, marks]) => marks.some((mark) => head.startsWith(mark)))?.[0];
}

/** For a file without a mark. A `.tsv` is read as any delimited text: names are often wrong. */
export async function guessFormat(
  name: string,
  file: Source,
  options: ReadOptions,
): Promise<InputFormat> {
  const bytes = await headOf(file, 1024);
  const head = new TextDecoder().decode(bytes).replace(/[\0\ufffd]/g, "");
  if (
    /^\s*</.test(head) && /\.xlsx?$|\.xml$/i.test(name) &&
    /<(?:html|table|meta|Workbook)|Excel\.Sheet/i.test(head)
  ) {
    return "xls";
  }
  if (/^\s*<(?:!doctype html|html|\?xml)/i.test(head) && options.split === undefined) {
    throw new ProblemError("This is a web page or XML, not a file of data.", {
      mend: "Use the address of the file itself, often called raw or download. " +
        "format=text reads it as it is.",
    });
  }
  const named = ENDINGS.find(([ending]) => ending.test(name))?.[1];
  if (named !== undefined) {
    return named;
  }
  if (options.split !== undefined) {
    return "text";
  }
  if (/^\s*(?:\[\s*)?\{\s*"[^]*":/.test(head)) {
    return "json";
  }
  const { delimiter, header, skip, types } = options;
  if (
    !/\.te?xt$/i.test(name) || [delimiter, header, skip, types].some((given) => given !== undefined)
  ) {
    return "csv";
  }
  const isTable = await withText(file, options.encoding, async (text) => {
    const sample = await headOf(text, SAMPLE_BYTES);
    return looksDelimited(sample, sample.length < SAMPLE_BYTES);
  });
  return isTable ? "csv" : "text";
}
