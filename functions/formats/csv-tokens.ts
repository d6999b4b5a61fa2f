/**
 * Splits delimited text into fields, as RFC 4180 has it and as people bend it: any line ending,
 * spaces around fields, and quotes that are only part of a value.
 */
import { ProblemError } from "../chain/problem.ts";
import type { Parsed } from "./source.ts";

/** Rows of fields, as ranges of `bytes`. Blank rows are not among them. */
export type Tokens = {
  readonly bytes: Uint8Array;
  readonly rows: number;
  /** The index of each row's first field, and of the one after the last row's. */
  readonly firsts: Int32Array;
  readonly lines: Int32Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly size: number;
};

const QUOTE = 0x22;
const SPACE = 0x20;
const CR = 0x0d;
const LF = 0x0a;

/** What `closingQuote` gives in place of a position. */
const NOT_YET = -1;
const STRAY = -2;

export class Tokenizer {
  /** The line on which the next row starts. */
  line = 1;
  blankRows = 0;
  /** Whether spaces were taken from the ends of some field. */
  trimmed = false;
  private readonly delimiter: number;
  private readonly skippedLines: number;
  /** Used again for each window: fresh memory costs more than filling it does. */
  private starts: Int32Array = new Int32Array(1024);
  private ends: Int32Array = new Int32Array(1024);
  private firsts: Int32Array = new Int32Array(256);
  private lines: Int32Array = new Int32Array(256);

  /** 1 for each byte that ends a field. */
  private readonly stops = new Uint8Array(256);

  constructor(delimiter: string, skippedLines: number) {
    this.delimiter = delimiter.charCodeAt(0);
    [this.delimiter, CR, LF].forEach((byte) => this.stops[byte] = 1);
    this.skippedLines = skippedLines;
  }

  /**
   * Takes the whole rows at the start of `bytes`, and unescapes their quotes in place. The tokens
   * hold until the next call.
   */
  tokenize(bytes: Uint8Array, isLast: boolean): Parsed<Tokens> {
    const { delimiter } = this;
    const padding = delimiter === SPACE ? -1 : SPACE;
    const { length } = bytes;
    let { starts, ends, firsts, lines } = this;
    let rows = 0;
    const quotedFields: number[] = [];
    let used = this.skipLines(bytes, isLast);
    let count = 0;
    const plainEnd = bytes.lastIndexOf(LF, -2);

    scan: while (used < length && this.line > this.skippedLines) {
      const rowsBefore = rows;
      rows = this.takePlainRows(bytes, used, plainEnd, rows);
      if (rows > rowsBefore) {
        this.line += rows - rowsBefore;
        count = firsts[rows];
        const end = ends[count - 1];
        used = end + (bytes[end] === CR && bytes[end + 1] === LF ? 2 : 1);
      }
      let at = used;
      let filled = 0;
      let quoted = 0;
      for (let isRowOpen = true; isRowOpen;) {
        const fieldStart = at;
        while (at < length && bytes[at] === padding) {
          at++;
        }
        let start = at;
        let end = at < length && bytes[at] === QUOTE ? this.closingQuote(bytes, at, isLast) : STRAY;
        if (end === NOT_YET) {
          break scan;
        }
        const isQuoted = end !== STRAY;
        for (at = isQuoted ? end + 1 : at; at < length; at++) {
          const byte = bytes[at];
          if (byte === delimiter || byte === LF || byte === CR) {
            break;
          }
        }
        if (isQuoted) {
          start++;
          quoted++;
          quotedFields.push(count);
        } else {
          for (end = at; end > start && bytes[end - 1] === padding;) {
            end--;
          }
          this.trimmed ||= end - start < at - fieldStart && end > start;
        }
        if (!isLast && at + 1 >= length) {
          break scan;
        }
        if (count === starts.length) {
          starts = this.starts = doubled(starts);
          ends = this.ends = doubled(ends);
        }
        starts[count] = start;
        ends[count++] = end;
        filled += end - start;
        isRowOpen = at < length && bytes[at] === delimiter;
        at += at + 1 < length && bytes[at] === CR && bytes[at + 1] === LF ? 2 : 1;
      }
      const line = this.line;
      this.line += quoted === 0 ? 1 : countLineBreaks(bytes, used, at);
      used = Math.min(at, length);
      // One "" is how a row of missing values is told from a blank one.
      if (filled > 0 || quoted === 1) {
        if (rows + 1 === firsts.length) {
          firsts = this.firsts = doubled(firsts);
          lines = this.lines = doubled(lines);
        }
        lines[rows++] = line;
        firsts[rows] = count;
      } else {
        this.blankRows++;
        count = firsts[rows];
        quotedFields.length -= quoted;
      }
    }

    for (const field of quotedFields.filter((field) => field < firsts[rows])) {
      ends[field] = unescape(bytes, starts[field], ends[field]);
    }
    return { batch: { bytes, starts, ends, size: used, rows, firsts, lines }, used };
  }

  /**
   * The short way through most files: takes rows until one has a quote, padding or no value, or
   * the arrays are full, and gives the new count. There is a line feed at `end`, so no field can run past it.
   */
  private takePlainRows(bytes: Uint8Array, used: number, end: number, rows: number): number {
    const { delimiter, stops, starts, ends, firsts, lines } = this;
    let { line } = this;
    let count = firsts[rows];
    for (let at = used; at < end && rows + 1 < firsts.length && count < starts.length; at++) {
      const start = at;
      while (stops[bytes[at]] === 0) {
        at++;
      }
      const first = bytes[start];
      if (first === QUOTE || first === SPACE || (at > start && bytes[at - 1] === SPACE)) {
        break;
      }
      starts[count] = start;
      ends[count++] = at;
      if (bytes[at] !== delimiter) {
        if (at - used < count - firsts[rows]) {
          break;
        }
        at += bytes[at] === CR && bytes[at + 1] === LF ? 1 : 0;
        used = at + 1;
        lines[rows++] = line++;
        firsts[rows] = count;
      }
    }
    return rows;
  }

  /** Skipped lines are not parsed, so that a stray quote in a title does no harm. */
  private skipLines(bytes: Uint8Array, isLast: boolean): number {
    let used = 0;
    const end = isLast ? bytes.length : bytes.length - 1;
    for (let at = 0; at < end && this.line <= this.skippedLines; at++) {
      if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) {
        this.line++;
        used = at + 1;
      }
    }
    return used;
  }

  /** A quote closes a field only before a delimiter. Else the field's quotes are its own text. */
  private closingQuote(bytes: Uint8Array, opening: number, isLast: boolean): number {
    for (let at = opening + 1; at < bytes.length; at++) {
      if (bytes[at] !== QUOTE) {
        continue;
      }
      let next = at + 1;
      if (bytes[next] === QUOTE) {
        at++;
        continue;
      }
      while (bytes[next] === SPACE && this.delimiter !== SPACE) {
        next++;
      }
      if (next >= bytes.length) {
        return isLast ? at : NOT_YET;
      }
      return [this.delimiter, CR, LF].includes(bytes[next]) ? at : STRAY;
    }
    if (isLast) {
      throw new ProblemError(`A quote on line ${this.line} of the file is never closed.`, {
        mend: 'Close it; within a quoted value, write a quote twice: "".',
      });
    }
    return NOT_YET;
  }
}

function doubled(array: Int32Array): Int32Array {
  const larger = new Int32Array(array.length * 2);
  larger.set(array);
  return larger;
}

export function countLineBreaks(bytes: Uint8Array, start: number, end: number): number {
  let count = 0;
  for (let at = start; at < Math.min(end, bytes.length); at++) {
    count += bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF) ? 1 : 0;
  }
  return count;
}

/** Halves doubled quotes, and returns the new end. */
function unescape(bytes: Uint8Array, start: number, end: number): number {
  let written = start;
  for (let at = start; at < end; at++) {
    bytes[written++] = bytes[at];
    at += bytes[at] === QUOTE ? 1 : 0;
  }
  return written;
}
