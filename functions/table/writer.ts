import type { ColumnType } from "../chain/artifacts.ts";
import { BLOCK_ROWS, type Chunk, type Column, type Workspace } from "./table.ts";
import { utf8Length } from "./text-bytes.ts";
import { compact, concat, lengthOf, slice, type TextVector, type Vector } from "./vector.ts";

/** A chunk of text ends early, before the row that would take it past this many bytes of UTF-8. */
export const CHUNK_TEXT_BYTES = 4 * 1024 * 1024;

/** In UTF-8, for a unit of UTF-16. */
const MOST_BYTES_A_UNIT = 3;

/**
 * Makes a column from vectors of any length. It cuts chunks by a rule that looks at the values
 * alone, which is half of why equal tables have equal hashes; `encoding.ts` is the other half.
 */
export class ColumnWriter {
  private type: ColumnType;
  private readonly workspace: Workspace;
  private chunks: Chunk[] = [];
  private pending: Vector[] = [];
  private pendingRows = 0;
  /** The text of the open chunk: no more than this many bytes, and exactly so many once counted. */
  private pendingBytes = 0;
  private isCounted = false;
  private rows = 0;

  constructor(type: ColumnType, workspace: Workspace) {
    this.type = type;
    this.workspace = workspace;
  }

  async push(given: Vector): Promise<void> {
    if (this.type === "integer" && given.type !== "text" && !areSafeIntegers(given.values)) {
      await this.widen();
    }
    const vector = given.type === "text" ? compact(given) : given;
    const fit = vector.type === "text" ? this.fitterOf(vector) : undefined;
    const length = lengthOf(vector);
    for (let start = 0; start < length;) {
      const blockEnd = Math.min(length, start + BLOCK_ROWS - this.rows % BLOCK_ROWS);
      const end = fit?.(start, blockEnd) ?? blockEnd;
      this.pending.push(slice(vector, start, end));
      this.pendingRows += end - start;
      this.rows += end - start;
      if (end < blockEnd || this.rows % BLOCK_ROWS === 0) {
        await this.flush();
      }
      start = end;
    }
  }

  async finish(name: string): Promise<Column> {
    await this.flush();
    return { name, type: this.type, chunks: this.chunks };
  }

  /** Turns an integer column into numbers: one value was fractional, or too large to be exact. */
  async widen(): Promise<void> {
    const narrow = this.chunks;
    this.type = "number";
    this.chunks = [];
    for (const chunk of narrow) {
      this.chunks.push(await this.workspace.keep(concat(this.type, [await chunk.load()])));
    }
  }

  /** Bytes are counted only for a chunk that could be full, were every text as long as the longest. */
  private fitterOf({ codes, dictionary }: TextVector): (start: number, end: number) => number {
    const longest = MOST_BYTES_A_UNIT *
      dictionary.reduce((most, text) => Math.max(most, text.length), 0);
    let sizes: Int32Array | undefined;
    return (start, end) => {
      if (!this.isCounted && this.pendingBytes + longest * (end - start) <= CHUNK_TEXT_BYTES) {
        this.pendingBytes += longest * (end - start);
        return end;
      }
      if (!this.isCounted) {
        this.pendingBytes = this.pending.reduce((sum, part) => sum + textBytesOf(part), 0);
        this.isCounted = true;
      }
      return this.fitText(codes, sizes ??= Int32Array.from(dictionary, utf8Length), start, end);
    };
  }

  /** The end of the rows that the open chunk still has room for. It takes one row at least. */
  private fitText(codes: Int32Array, sizes: Int32Array, start: number, end: number): number {
    const all = sumOfSizes(codes.subarray(start, end), sizes);
    if (this.pendingBytes + all <= CHUNK_TEXT_BYTES) {
      this.pendingBytes += all;
      return end;
    }
    let row = start;
    for (; row < end; row++) {
      const size = codes[row] < 0 ? 0 : sizes[codes[row]];
      if (this.pendingBytes + size > CHUNK_TEXT_BYTES && this.pendingRows + row - start > 0) {
        break;
      }
      this.pendingBytes += size;
    }
    return row;
  }

  private async flush(): Promise<void> {
    if (this.pendingRows > 0) {
      this.chunks.push(await this.workspace.keep(concat(this.type, this.pending)));
    }
    this.pending = [];
    this.pendingRows = 0;
    this.pendingBytes = 0;
    this.isCounted = false;
  }
}

function textBytesOf(vector: Vector): number {
  if (vector.type !== "text") {
    return 0;
  }
  const { codes, dictionary } = compact(vector);
  return sumOfSizes(codes, Int32Array.from(dictionary, utf8Length));
}

/** It stops early, past the size of a chunk. */
function sumOfSizes(codes: Int32Array, sizes: Int32Array): number {
  let sum = 0;
  for (let row = 0; row < codes.length && sum <= CHUNK_TEXT_BYTES; row++) {
    sum += codes[row] < 0 ? 0 : sizes[codes[row]];
  }
  return sum;
}

function areSafeIntegers(values: Float64Array): boolean {
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if ((value | 0) !== value && value === value && !Number.isSafeInteger(value)) {
      return false;
    }
  }
  return true;
}

/** A column with the name and caveats of `like`, and these values. */
export async function writeColumn(
  like: Pick<Column, "name" | "type" | "caveats">,
  vectors: Iterable<Vector> | AsyncIterable<Vector>,
  workspace: Workspace,
): Promise<Column> {
  const writer = new ColumnWriter(like.type, workspace);
  for await (const vector of vectors) {
    await writer.push(vector);
  }
  return { ...await writer.finish(like.name), caveats: like.caveats };
}
