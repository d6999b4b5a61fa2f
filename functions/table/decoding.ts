/** A chunk's bytes as a vector: the inverse of `encoding.ts`. */
import { type Batch, type Column as ArrowColumn, tableFromIPC } from "@uwdata/flechette";
import type { ColumnType } from "../chain/artifacts.ts";
import type { NumericType, Vector } from "./vector.ts";

type ArrowBatch = Batch<unknown> & { dictionary?: ArrowColumn<unknown> };

const WORD = 2 ** 32;
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export function decodeChunk(bytes: Uint8Array, type: ColumnType): Vector {
  // Typed views need their buffers on a multiple of eight.
  const aligned = bytes.byteOffset % 8 === 0 ? bytes : bytes.slice();
  const batch: ArrowBatch = tableFromIPC(aligned).getChildAt(0).data[0];
  if (type === "text") {
    const codes = batch.dictionary
      ? new Int32Array(numbersIn(batch))
      : new Int32Array(batch.length).map((_, row) => row);
    markMissing(batch, codes, -1);
    return { type, codes, dictionary: decodeTexts(batch.dictionary?.data[0] ?? batch) };
  }
  const values = decodeNumbers(batch, type);
  markMissing(batch, values, NaN);
  return { type, values };
}

function decodeTexts({ values, offsets, length }: ArrowBatch): string[] {
  const bytes = new Uint8Array(values.buffer, values.byteOffset, Number(offsets[length]));
  const joined = decoder.decode(bytes);
  const isAscii = joined.length === bytes.length;
  return Array.from({ length }, (_, index) => {
    const start = Number(offsets[index]);
    const end = Number(offsets[index + 1]);
    return isAscii ? joined.slice(start, end) : decoder.decode(bytes.subarray(start, end));
  });
}

function numbersIn({ values, length }: ArrowBatch): ArrayLike<number> {
  if (values instanceof BigInt64Array || values instanceof BigUint64Array) {
    throw new TypeError("A chunk has 64-bit integers where none belong.");
  }
  return values.subarray(0, length);
}

function decodeNumbers(batch: ArrowBatch, type: NumericType): Float64Array {
  const { values: stored, length } = batch;
  if (type === "boolean") {
    const bitmap = numbersIn(batch);
    return new Float64Array(length).map((_, row) => (bitmap[row >> 3] >> (row & 7)) & 1);
  }
  if (!(stored instanceof BigInt64Array)) {
    return new Float64Array(numbersIn(batch));
  }
  const values = new Float64Array(length);
  const halves = new Int32Array(stored.buffer, stored.byteOffset, length * 2);
  for (let row = 0; row < length; row++) {
    values[row] = halves[2 * row + 1] * WORD + (halves[2 * row] >>> 0);
  }
  return values;
}

function markMissing(batch: ArrowBatch, target: Float64Array | Int32Array, mark: number): void {
  for (let row = 0; batch.nullCount > 0 && row < batch.length; row++) {
    if (!batch.isValid(row)) {
      target[row] = mark;
    }
  }
}
