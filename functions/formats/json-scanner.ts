/**
 * Checks JSON as bytes, by RFC 8259. `JSON.parse` would need the whole file in memory, round long
 * ids, reorder keys such as "2020", and word its errors differently on each host.
 */
import { ProblemError } from "../chain/problem.ts";
import { decodeUtf8 } from "./charset.ts";
import { countLineBreaks } from "./csv-tokens.ts";

export const [QUOTE, COMMA, COLON, BACKSLASH, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] =
  Array.from('",:\\[]{}', (character) => character.charCodeAt(0));

/** The window ended inside a value, which the next window may complete. */
export class Incomplete extends Error {}

const DEEPEST_NESTING = 200;
const encoder = new TextEncoder();

const isDigit = (byte: number) => byte >= 0x30 && byte <= 0x39;
const isSpace = (byte: number) => byte === 0x20 || byte === 0x0a || byte === 0x0d || byte === 0x09;

export type Place = { readonly line: number; readonly column: number };

export class JsonScanner {
  readonly bytes: Uint8Array;
  at = 0;
  private readonly isLast: boolean;
  private readonly origin: Place;

  constructor(bytes: Uint8Array, isLast: boolean, origin: Place = { line: 1, column: 1 }) {
    this.bytes = bytes;
    this.isLast = isLast;
    this.origin = origin;
  }

  /** The next byte that is not white space; -1 at the end. */
  peek(): number {
    while (this.at < this.bytes.length && isSpace(this.bytes[this.at])) {
      this.at++;
    }
    return this.at < this.bytes.length ? this.bytes[this.at] : -1;
  }

  take(byte: number): boolean {
    const found = this.peek() === byte;
    this.at += found ? 1 : 0;
    return found;
  }

  /** Steps through a list or object. For an object, `visit` is given the range of each key. */
  members(visit: (keyStart: number, keyEnd: number) => void): void {
    const close = this.bytes[this.at++] === OPEN_LIST ? CLOSE_LIST : CLOSE_OBJECT;
    if (this.take(close)) {
      return;
    }
    do {
      const isKeyed = close === CLOSE_OBJECT;
      if (isKeyed && this.peek() !== QUOTE) {
        this.fail("a key in double quotes");
      }
      const keyStart = this.at;
      const keyEnd = isKeyed ? this.string() : keyStart;
      if (isKeyed && !this.take(COLON)) {
        this.fail("a colon");
      }
      visit(keyStart, keyEnd);
    } while (this.take(COMMA));
    if (!this.take(close)) {
      this.fail(`a comma or ${String.fromCharCode(close)}`);
    }
  }

  /** Steps over one value, and returns where it started. */
  value(depth = 0): number {
    const first = this.peek();
    const start = this.at;
    if (first === QUOTE) {
      this.string();
    } else if (first === OPEN_LIST || first === OPEN_OBJECT) {
      if (depth > DEEPEST_NESTING) {
        this.fail(`at most ${DEEPEST_NESTING} levels of nesting`);
      }
      this.members(() => this.value(depth + 1));
    } else if (isDigit(first) || (first === 0x2d && isDigit(this.bytes[start + 1]))) {
      this.number();
    } else {
      this.word();
    }
    return start;
  }

  placeAt(offset: number): Place {
    const before = this.bytes.subarray(0, offset);
    const lineStart = before.findLastIndex((byte) => byte === 0x0a || byte === 0x0d) + 1;
    const characters = before.subarray(lineStart).reduce((n, byte) => n + +(byte >> 6 !== 2), 0);
    return {
      line: this.origin.line + countLineBreaks(this.bytes, 0, offset),
      column: (lineStart === 0 ? this.origin.column : 1) + characters,
    };
  }

  fail(expected: string): never {
    // The longest word or escape that a window can cut is shorter than this.
    if (!this.isLast && this.at + 10 >= this.bytes.length) {
      throw new Incomplete();
    }
    const { line, column } = this.placeAt(this.at);
    const next = new TextDecoder().decode(this.bytes.subarray(this.at, this.at + 12));
    const found = next === ""
      ? "the file ends"
      : `found ${JSON.stringify(next.split(/[\r\n]/)[0])}`;
    throw new ProblemError(
      `The file is not valid JSON at line ${line}, column ${column}: ` +
        `expected ${expected}, but ${found}.`,
    );
  }

  private string(): number {
    const { bytes } = this;
    let at = this.at + 1;
    for (; at < bytes.length && bytes[at] !== QUOTE && bytes[at] >= 0x20; at++) {
      if (bytes[at] === BACKSLASH) {
        const escape = String.fromCharCode(...bytes.subarray(at + 1, at + 6));
        if (!/^(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/.test(escape)) {
          this.at = at;
          this.fail("an escape such as \\n or \\\\");
        }
        at++;
      }
    }
    this.at = at;
    return bytes[at] === QUOTE ? ++this.at : this.fail("a closing quote");
  }

  private number(): void {
    const { bytes } = this;
    const digits = () => {
      if (!isDigit(bytes[this.at])) {
        this.fail("a digit");
      }
      while (isDigit(bytes[this.at])) {
        this.at++;
      }
    };
    this.at += bytes[this.at] === 0x2d ? 1 : 0;
    digits();
    if (bytes[this.at] === 0x2e) {
      this.at++;
      digits();
    }
    if ((bytes[this.at] | 0x20) === 0x65) {
      this.at += bytes[this.at + 1] === 0x2b || bytes[this.at + 1] === 0x2d ? 2 : 1;
      digits();
    }
    if (this.at === bytes.length && !this.isLast) {
      throw new Incomplete();
    }
  }

  /** Python's `json` writes NaN and Infinity, so they are taken too. */
  private word(): void {
    const next = String.fromCharCode(...this.bytes.subarray(this.at, this.at + 9));
    const word = /^(?:true|false|null|NaN|-?Infinity)/.exec(next) ?? this.fail("a value");
    this.at += word[0].length;
  }
}

/** The text of a string that was checked, given with its quotes. */
export function stringAt(bytes: Uint8Array, start: number, end: number): string {
  return JSON.parse(decodeUtf8(bytes.subarray(start, end)));
}

/** Rewrites a checked string, quotes and all, as its text; returns the new end. It never grows. */
export function unquote(bytes: Uint8Array, start: number, end: number): number {
  return start +
    encoder.encodeInto(stringAt(bytes, start, end), bytes.subarray(start, end)).written;
}

/** Takes the white space out of a checked list or object; returns the new end. */
export function minify(bytes: Uint8Array, start: number, end: number): number {
  let written = start;
  let inString = false;
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (inString || !isSpace(byte)) {
      bytes[written++] = byte;
    }
    if (byte === BACKSLASH) {
      bytes[written++] = bytes[++at];
    }
    inString = inString !== (byte === QUOTE);
  }
  return written;
}
