export type Space = (bytes: number) => ArrayBuffer;

/** Larger requests are rare, and would stay in memory for good. */
const MOST_KEPT_BYTES = 1 << 20;

/**
 * Memory for a temporary array, used again by each call: it holds what the last call left. Touching
 * fresh memory costs many times more than filling it, and garbage is collected late.
 */
export function scratchSpace(): Space {
  let buffer = new ArrayBuffer(0);
  return (bytes) => {
    if (bytes > MOST_KEPT_BYTES) {
      return new ArrayBuffer(bytes);
    }
    buffer = buffer.byteLength < bytes ? new ArrayBuffer(MOST_KEPT_BYTES) : buffer;
    return buffer;
  };
}
