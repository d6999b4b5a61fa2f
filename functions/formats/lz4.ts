/** LZ4, in the three wrappings that Parquet and Arrow use. See lz4.org for the block and frame formats. */
import { viewOf } from "./source.ts";

const FRAME_MAGIC = 0x184d2204;

/** Unpacks a block at `start` of the output, and gives its end. A match may reach into earlier blocks. */
function unpackBlock(block: Uint8Array, output: Uint8Array, start: number): number {
  let at = 0;
  let end = start;
  const lengthFrom = (nibble: number) => {
    let length = nibble;
    for (let more = nibble === 15; more && at < block.length; more = block[at++] === 255) {
      length += block[at];
    }
    return length;
  };
  while (at < block.length) {
    const token = block[at++];
    const literals = lengthFrom(token >> 4);
    output.set(block.subarray(at, at += literals), end);
    end += literals;
    if (at >= block.length) {
      break;
    }
    const distance = block[at++] | block[at++] << 8;
    const last = end + lengthFrom(token & 15) + 4;
    if (distance === 0 || distance > end || last > output.length) {
      throw new Error("an LZ4 match is out of range");
    }
    for (; end < last; end++) {
      output[end] = output[end - distance];
    }
  }
  return end;
}

function filled(size: number, fill: (output: Uint8Array) => number): Uint8Array {
  const output = new Uint8Array(size);
  if (fill(output) !== size) {
    throw new Error("LZ4 data has the wrong length");
  }
  return output;
}

export function unpackLz4Block(input: Uint8Array, size: number): Uint8Array {
  return filled(size, (output) => unpackBlock(input, output, 0));
}

export function unpackLz4Frame(input: Uint8Array, size: number): Uint8Array {
  const view = viewOf(input);
  if (view.getUint32(0, true) !== FRAME_MAGIC) {
    throw new Error("an LZ4 frame is missing");
  }
  const flags = input[4];
  const checksumBytes = flags & 0x10 ? 4 : 0;
  return filled(size, (output) => {
    let at = 7 + (flags & 0x08 ? 8 : 0) + (flags & 0x01 ? 4 : 0);
    let end = 0;
    for (let word = view.getInt32(at, true); word !== 0; word = view.getInt32(at, true)) {
      const block = input.subarray(at + 4, at + 4 + (word & 0x7fffffff));
      // The top bit marks a block that is stored as it is.
      if (word < 0) {
        output.set(block, end);
      }
      end = word < 0 ? end + block.length : unpackBlock(block, output, end);
      at += 4 + block.length + checksumBytes;
    }
    return end;
  });
}

/** Parquet's old `LZ4`: Hadoop puts two lengths before each block, and other writers put none. */
export function unpackLz4Hadoop(input: Uint8Array, size: number): Uint8Array {
  const view = viewOf(input);
  const blocks: Uint8Array[] = [];
  let at = 0;
  let stated = 0;
  while (at + 8 <= input.length) {
    const end = at + 8 + view.getUint32(at + 4);
    stated += view.getUint32(at);
    blocks.push(input.subarray(at + 8, end));
    at = end;
  }
  if (at !== input.length || stated !== size) {
    return unpackLz4Block(input, size);
  }
  return filled(
    size,
    (output) => blocks.reduce((end, block) => unpackBlock(block, output, end), 0),
  );
}
