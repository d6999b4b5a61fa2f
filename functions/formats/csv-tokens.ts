/**
 * Splits delimited text into fields, as RFC 4180 has it and as people bend it: any line ending,
 * spaces around fields, and quotes that are only part of a value.
 */
import { ProblemError } from "../chain/problem.ts";
import { type Parsed, viewOf } from "./source.ts";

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

/** As many bytes as an integer has bits. */
const STRETCH = 32;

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

  constructor(delimiter: string, skippedLines: number) {
    this.delimiter = delimiter.charCodeAt(0);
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
    const view = viewOf(bytes);

    scan: while (used < length && this.line > this.skippedLines) {
      const rowsBefore = rows;
      rows = this.takePlainRows(bytes, view, used, rows);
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
   * the arrays are full, and gives the new count. It finds the ends of fields a stretch at a time,
   * since a loop over each field's bytes would be mispredicted whenever its length changed.
   */
  private takePlainRows(bytes: Uint8Array, view: DataView, used: number, rows: number): number {
    const { delimiter, starts, ends, firsts, lines } = this;
    const delimiters = Math.imul(delimiter, 0x01010101);
    const last = bytes.length - 2 - STRETCH;
    const mostFields = starts.length - STRETCH;
    const mostRows = firsts.length - 1 - STRETCH;
    let { line } = this;
    let count = firsts[rows];
    let start = used;
    for (
      let from = used;
      from <= last && count <= mostFields && rows <= mostRows;
      from += STRETCH
    ) {
      for (let stops = stopsIn(view, from, delimiters); stops !== 0; stops &= (stops - 1) | 0) {
        const at = from + 31 - Math.clz32(stops & (~stops + 1));
        const stop = bytes[at];
        if (stop !== delimiter && (at < start || (stop !== LF && stop !== CR))) {
          continue;
        }
        const first = bytes[start];
        if (first === QUOTE || first === SPACE || (at > start && bytes[at - 1] === SPACE)) {
          return rows;
        }
        starts[count] = start;
        ends[count++] = at;
        start = at + 1;
        if (stop !== delimiter) {
          if (at - used < count - firsts[rows]) {
            return rows;
          }
          start += stop === CR && bytes[start] === LF ? 1 : 0;
          used = start;
          lines[rows++] = line++;
          firsts[rows] = count;
        }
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

/**
 * A bit for each byte of a stretch that is the delimiter, or below 14 as line ends are. It tests
 * four bytes at once: an addition carries into a byte's top bit if the byte is large enough.
 */
function stopsIn(view: DataView, from: number, delimiters: number): number {
  let stops = 0;
  for (let offset = 0; offset < STRETCH; offset += 4) {
    const word = view.getInt32(from + offset, true);
    const low = word & 0x7f7f7f7f;
    const others = ((low ^ delimiters) + 0x7f7f7f7f) & (low + 0x72727272) | word;
    // The product has the four top bits side by side.
    stops |= (Math.imul(~others & 0x80808080, 0x00204081) >>> 28) << offset;
  }
  return stops;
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
