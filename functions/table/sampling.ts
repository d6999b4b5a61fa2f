/** Random rows from a seed. It takes 32-bit integer arithmetic alone, so every host agrees. */
import { type Ranks, startsOf } from "./grouping.ts";

const WORD = 2 ** 32;

/** Numbers from 0 up to 1, by Chris Doty-Humphrey's small fast counting generator, sfc32. */
export function generator(seed: number): () => number {
  let a = 0;
  let b = seed | 0;
  let c = Math.floor(seed / WORD) | 0;
  let counter = 1;
  const next = () => {
    const result = (a + b + counter) | 0;
    counter = (counter + 1) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + result) | 0;
    return (result >>> 0) / WORD;
  };
  // The first numbers of near seeds are alike.
  for (let round = 0; round < 16; round++) {
    next();
  }
  return next;
}

export function sizesOf(groups: Ranks): Int32Array {
  const starts = startsOf(groups);
  return starts.subarray(1).map((end, group) => end - starts[group]);
}

/**
 * 1 for `quotas[group]` rows of each group, every such choice being as likely as any other: each
 * row is taken with the chance of rows wanted to rows left (Knuth's selection sampling).
 */
export function sampleMask(groups: Ranks, quotas: Int32Array, seed: number): Uint8Array {
  const random = generator(seed);
  const left = sizesOf(groups);
  const wanted = quotas.slice();
  const mask = new Uint8Array(groups.ids.length);
  for (let row = 0; row < mask.length; row++) {
    const group = groups.ids[row];
    mask[row] = Number(random() * left[group]-- < wanted[group]);
    wanted[group] -= mask[row];
  }
  return mask;
}

/** Shares a total out in proportion to the sizes. What rounding leaves goes to the largest remainders. */
export function apportion(total: number, sizes: Int32Array): Int32Array {
  const all = sizes.reduce((sum, size) => sum + size, 0);
  if (total >= all) {
    return sizes;
  }
  const quotas = sizes.map((size) => Math.floor(size * total / all));
  const rest = total - quotas.reduce((sum, quota) => sum + quota, 0);
  const remainder = (group: number) => sizes[group] * total - quotas[group] * all;
  const order = Int32Array.from(sizes.keys())
    .sort((one, other) => remainder(other) - remainder(one) || one - other);
  for (const group of order.subarray(0, rest)) {
    quotas[group]++;
  }
  return quotas;
}
