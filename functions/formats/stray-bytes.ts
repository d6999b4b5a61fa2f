/** A text that is not UTF-8 throughout: what it is likely to be, and how to mend it. */
import { joinBytes, type Source } from "./source.ts";

export type Survey = {
  /** Most of its characters outside ASCII are UTF-8 after all, as when two files were joined. */
  readonly isMostlyUtf8: boolean;
  readonly strays: number;
  /** Bytes outside ASCII come in runs, as in Cyrillic or Chinese and not in Western languages. */
  readonly isForeign: boolean;
};

const western = new TextDecoder("windows-1252");
const encoder = new TextEncoder();

/** The length of the UTF-8 character that starts here, or 0 if none does (RFC 3629, section 4). */
function lengthAt(bytes: Uint8Array, at: number): number {
  const lead = bytes[at];
  const length = lead < 0x80
    ? 1
    : lead < 0xc2
    ? 0
    : lead < 0xe0
    ? 2
    : lead < 0xf0
    ? 3
    : lead < 0xf5
    ? 4
    : 0;
  for (let index = 1; index < length; index++) {
    const least = index > 1 ? 0x80 : lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
    const most = index > 1 ? 0xbf : lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
    if (!(bytes[at + index] >= least && bytes[at + index] <= most)) {
      return 0;
    }
  }
  return length;
}

/** Pieces that end after an ASCII byte, so that no character or run is cut. */
async function* uncut(source: Source): AsyncGenerator<Uint8Array> {
  let rest: Uint8Array[] = [];
  for await (const piece of source.open()) {
    const end = piece.findLastIndex((byte) => byte < 0x80) + 1;
    if (end > 0) {
      yield joinBytes([...rest, piece.subarray(0, end)]);
      rest = [];
    }
    rest.push(piece.slice(end));
  }
  yield joinBytes(rest);
}

export async function survey(source: Source): Promise<Survey> {
  let characters = 0;
  let strays = 0;
  let high = 0;
  let inRuns = 0;
  for await (const bytes of uncut(source)) {
    for (let at = 0, next = 0; at < bytes.length; at++) {
      if (bytes[at] < 0x80) {
        continue;
      }
      high++;
      inRuns += Number(bytes[at - 1] >= 0x80 && bytes[at - 2] >= 0x80);
      if (at >= next) {
        const length = lengthAt(bytes, at);
        characters += Number(length > 0);
        strays += Number(length === 0);
        next = at + length;
      }
    }
  }
  // Other encodings fall into UTF-8's pattern by chance, but not for most of their characters.
  return { strays, isMostlyUtf8: characters >= 2 * strays, isForeign: 4 * inRuns >= high };
}

/** The text as UTF-8, with each stray byte read as Windows-1252. */
export function mended(source: Source): Source {
  async function* open(): AsyncGenerator<Uint8Array> {
    for await (const bytes of uncut(source)) {
      const parts: Uint8Array[] = [];
      let from = 0;
      for (let at = 0; at < bytes.length;) {
        const length = lengthAt(bytes, at);
        if (length === 0) {
          parts.push(
            bytes.subarray(from, at),
            encoder.encode(western.decode(bytes.subarray(at, at + 1))),
          );
          from = at + 1;
        }
        at += length || 1;
      }
      yield joinBytes([...parts, bytes.subarray(from)]);
    }
  }
  return { size: source.size, open };
}
