import { ProblemError } from "../chain/problem.ts";
import type { Workspace } from "../table/table.ts";

/** A file that can be read from its start, in pieces, as often as need be. */
export type Source = {
  readonly size: number;
  open(): AsyncIterable<Uint8Array>;
  /** Bytes `from` up to `to`, where they can be had without those before them. */
  range?(from: number, to: number): AsyncIterable<Uint8Array>;
};

/** Text is parsed this much at a time. */
const WINDOW_BYTES = 1 << 20;

export const LONGEST_ROW_BYTES = 64 << 20;

export function sourceOf(bytes: Uint8Array): Required<Source> {
  const range = (from: number, to: number) => ReadableStream.from([bytes.subarray(from, to)]);
  return { size: bytes.length, open: () => range(0, bytes.length), range };
}

export function viewOf({ buffer, byteOffset, length }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, length);
}

export function joinBytes(pieces: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let offset = 0;
  for (const piece of pieces) {
    joined.set(piece, offset);
    offset += piece.length;
  }
  return joined;
}

/** The first bytes of a source, as a copy. */
export async function headOf(source: Source, size: number): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  let length = 0;
  for await (const piece of source.open()) {
    pieces.push(piece.subarray(0, size - length));
    length += piece.length;
    if (length >= size) {
      break;
    }
  }
  return joinBytes(pieces);
}

/** Pieces of a known length in all, as one array of their own. */
export async function gather(
  pieces: AsyncIterable<Uint8Array>,
  length: number,
  progress?: Workspace["progress"],
): Promise<Uint8Array<ArrayBuffer>> {
  const bytes = new Uint8Array(length);
  let offset = 0;
  for await (const piece of pieces) {
    bytes.set(piece, offset);
    offset += piece.length;
    progress?.(offset / (length || 1));
  }
  return bytes;
}

/** `share` is how much of all the work is done by then. */
export function wholeOf(
  source: Source,
  workspace: Workspace,
  share = 0,
): Promise<Uint8Array<ArrayBuffer>> {
  workspace.reserve(source.size);
  return gather(source.open(), source.size, (done) => workspace.progress(share * done));
}

/** Reads any part of a source, from memory if it can only be read from its start. */
export async function seekable(
  source: Source,
  workspace: Workspace,
): Promise<Required<Source>["range"]> {
  return source.range ?? sourceOf(await wholeOf(source, workspace)).range;
}

/** What a parser made of a window, and how many bytes that took. The rest is offered again. */
export type Parsed<Batch> = { readonly batch: Batch; readonly used: number };

/**
 * Feeds a parser a private copy of a source, a window at a time; a batch holds until the next is
 * asked for. Where windows are cut depends on the bytes alone, not on how a host delivers them.
 */
export async function* inWindows<Batch>(
  source: Source,
  parse: (bytes: Uint8Array, isLast: boolean) => Parsed<Batch>,
  placeOfRest: () => string,
): AsyncGenerator<Batch> {
  let window = new Uint8Array(Math.min(WINDOW_BYTES, source.size + 1));
  let length = 0;
  for await (let piece of source.open()) {
    while (piece.length > 0) {
      const taken = Math.min(piece.length, window.length - length);
      window.set(piece.subarray(0, taken), length);
      piece = piece.subarray(taken);
      length += taken;
      if (length < window.length) {
        continue;
      }
      const { batch, used } = parse(window, false);
      const rest = window.subarray(used);
      if (rest.length >= LONGEST_ROW_BYTES) {
        throw new ProblemError(`${placeOfRest()} is longer than ${LONGEST_ROW_BYTES >> 20} MB.`, {
          mend: "A quote that is never closed is the usual cause.",
        });
      }
      yield batch;
      // Doubling keeps a long row from being parsed again and again.
      const size = Math.max(WINDOW_BYTES, 2 * rest.length);
      window = size === window.length ? window : new Uint8Array(size);
      window.set(rest);
      length = rest.length;
    }
  }
  yield parse(window.subarray(0, length), true).batch;
}
