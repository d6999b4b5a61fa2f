import { Buffer } from "node:buffer";
import type { Readable } from "node:stream";

/**
 * Hands out the parts of a stream between its marks, one taker for each. It resolves to true at the
 * mark after the last part, and to false if the stream ends before that.
 */
export function readMarked(
  stream: Readable,
  text: string,
  takers: readonly ((piece: Buffer) => void)[],
): Promise<boolean> {
  const mark = Buffer.from(text);
  let held: Buffer = Buffer.alloc(0);
  let part = 0;
  const hand = (length: number, skipped = 0) => {
    takers[part]?.(held.subarray(0, length));
    held = held.subarray(length + skipped);
  };
  return new Promise((resolve, reject) => {
    const guarded = (work: (piece: Buffer) => void) => (piece: Buffer) => {
      try {
        work(piece);
      } catch (error) {
        part = takers.length;
        reject(error);
      }
    };
    stream.on(
      "data",
      guarded((piece) => {
        held = Buffer.concat([held, piece]);
        for (let at = held.indexOf(mark); at !== -1; at = held.indexOf(mark)) {
          hand(at, mark.length);
          part++;
        }
        let open = Math.min(mark.length - 1, held.length);
        while (open > 0 && !mark.subarray(0, open).equals(held.subarray(held.length - open))) {
          open--;
        }
        hand(held.length - open);
        if (part >= takers.length) {
          resolve(true);
        }
      }),
    );
    stream.on("error", () => resolve(false)).on(
      "close",
      guarded(() => {
        hand(held.length);
        resolve(false);
      }),
    );
  });
}
