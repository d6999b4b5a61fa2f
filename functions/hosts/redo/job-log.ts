/** What a `.do` file writes to stderr, with each line's time in TAI64N, as goredo keeps it. */
import { Buffer } from "node:buffer";
import type { Bytes } from "../../chain/hash.ts";

const MOST_BYTES = 1 << 20;

/** TAI64 counts from 2⁶², and TAI has been 37 s ahead of UTC since 2017. */
const TAI_EPOCH = 2n ** 62n + 37n;

function labelOf(ms: number): string {
  const seconds = (TAI_EPOCH + BigInt(Math.floor(ms / 1000))).toString(16);
  return `@${seconds}${(ms % 1000 * 1e6).toString(16).padStart(8, "0")} `;
}

/** Puts something before each line of a stream. Latin-1 stands for bytes, whatever they encode. */
export function prefixer(prefix: () => string): (piece: Uint8Array) => Buffer {
  let isAtStart = true;
  return (piece) => {
    const text = Buffer.from(piece).toString("latin1");
    const start = prefix();
    const prefixed = (isAtStart ? start : "") + text.replace(/\n(?!$)/g, `\n${start}`);
    isAtStart = text.endsWith("\n");
    return Buffer.from(prefixed, "latin1");
  };
}

export class JobLog {
  private readonly pieces: Buffer[] = [];
  private readonly labelled = prefixer(() => labelOf(Date.now()));
  private size = 0;

  add(piece: Uint8Array): void {
    const lines = this.labelled(piece);
    this.pieces.push(lines);
    this.size += lines.length;
    while (this.size - this.pieces[0].length > MOST_BYTES) {
      this.size -= this.pieces.shift()?.length ?? 0;
    }
  }

  /** Its last megabyte, in whole lines; nothing if it is empty. */
  bytes(): Bytes | undefined {
    const all = Buffer.concat(this.pieces);
    const from = all.length > MOST_BYTES ? all.indexOf("\n", all.length - MOST_BYTES) + 1 : 0;
    const kept = all.subarray(from < all.length ? from : 0);
    const ending = Buffer.from(kept.at(-1) === "\n".charCodeAt(0) ? "" : "\n");
    return kept.length === 0 ? undefined : new Uint8Array(Buffer.concat([kept, ending]));
  }
}
