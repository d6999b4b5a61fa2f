/** Beyond this many comparisons, only what two lists share at their ends is found. */
const MOST_COMPARISONS = 4_100_000;

/** A longest common subsequence, as new position to old, in order. */
export function commonSubsequence(
  before: readonly string[],
  after: readonly string[],
): Map<number, number> {
  const shortest = Math.min(before.length, after.length);
  const pairs = new Map<number, number>();
  let start = 0;
  while (start < shortest && before[start] === after[start]) {
    pairs.set(start, start);
    start++;
  }
  let end = 0;
  while (start + end < shortest && before.at(-1 - end) === after.at(-1 - end)) {
    end++;
  }
  const middle = (list: readonly string[]) => list.slice(start, list.length - end);
  for (const [index, old] of pairsOf(middle(before), middle(after))) {
    pairs.set(start + index, start + old);
  }
  for (; end > 0; end--) {
    pairs.set(after.length - end, before.length - end);
  }
  return pairs;
}

function pairsOf(before: readonly string[], after: readonly string[]): [number, number][] {
  if (before.length * after.length > MOST_COMPARISONS) {
    return [];
  }
  const width = after.length + 1;
  const lengths = new Uint16Array((before.length + 1) * width);
  for (let old = before.length - 1; old >= 0; old--) {
    for (let index = after.length - 1; index >= 0; index--) {
      const at = old * width + index;
      lengths[at] = before[old] === after[index]
        ? lengths[at + width + 1] + 1
        : Math.max(lengths[at + width], lengths[at + 1]);
    }
  }
  const pairs: [number, number][] = [];
  for (let old = 0, index = 0; old < before.length && index < after.length;) {
    const at = old * width + index;
    if (before[old] === after[index]) {
      pairs.push([index++, old++]);
    } else if (lengths[at + width] >= lengths[at + 1]) {
      old++;
    } else {
      index++;
    }
  }
  return pairs;
}
