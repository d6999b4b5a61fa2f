import { codeRanges, isAscii, packRanges, slicesOf } from "../table/byte-ranges.ts";
import type { RowCaveats } from "../table/caveats.ts";
import type { TextVector } from "../table/vector.ts";
import { decodeUtf8 } from "./charset.ts";

/** A format that has dates of its own, as a spreadsheet does, means text by text. */
export const ONLY_TEXT = 2;

/** Some rows of one column, as ranges of UTF-8 bytes. An empty range is a missing value. */
export type Fields = {
  readonly bytes: Uint8Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** 1 where the format says that a value is text or a date, as a JSON string does; or `ONLY_TEXT`. */
  readonly isText?: Uint8Array;
  readonly caveats?: RowCaveats;
};

/** The same rows of every column found so far. */
export type FieldBatch = {
  readonly rows: number;
  readonly width: number;
  /** The fields hold until the next call. */
  column(index: number): Fields;
  /** Where a row is in the file, as in "line 12". */
  placeOf(row: number): string;
  /** How many bytes of the file these rows took. */
  readonly size: number;
};

export function fieldText({ bytes, starts, ends }: Fields, row: number): string {
  return decodeUtf8(bytes.subarray(starts[row], ends[row]));
}

/** Codes the fields by their bytes, so that a string is made only for each distinct one. */
export function readTexts(fields: Fields): TextVector {
  const { codes, firsts } = codeRanges(fields, "missing");
  return { type: "text", codes, dictionary: decodeAll(fields, firsts) };
}

/** One call to the decoder costs as much as dozens of bytes, so ASCII is decoded all together. */
function decodeAll(fields: Fields, rows: Int32Array): string[] {
  const { bytes, offsets } = packRanges(fields, rows);
  if (!isAscii(bytes)) {
    return Array.from(rows, (row) => fieldText(fields, row));
  }
  return slicesOf(decodeUtf8(bytes), offsets);
}
