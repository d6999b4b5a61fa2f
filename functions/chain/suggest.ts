const LONGEST_COMPARED = 64;
const MOST_LISTED = 12;

/** The candidate that a misspelt word most likely meant, if one is close enough. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = word.toLowerCase().slice(0, LONGEST_COMPARED);
  let best: string | undefined;
  let bestDistance = Math.max(1, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    const known = candidate.toLowerCase().slice(0, LONGEST_COMPARED);
    const isStart = typed.length >= 3 && known.startsWith(typed);
    const distance = Math.min(editDistance(typed, known), isStart ? 1.5 : Infinity);
    if (distance < bestDistance && distance < typed.length) {
      best = candidate;
      bestDistance = distance;
    }
  }
  return best;
}

/** A mend for an unknown word: the nearest candidate, or else a list of them. */
export function suggest(
  word: string,
  candidates: readonly string[],
  plural: string,
): string | undefined {
  const match = nearest(word, candidates);
  if (match !== undefined) {
    return `Did you mean "${match}"?`;
  }
  if (candidates.length === 0) {
    return undefined;
  }
  const more = candidates.length > MOST_LISTED ? ", …" : ".";
  return `The ${plural} are: ${candidates.slice(0, MOST_LISTED).join(", ")}${more}`;
}

/** Insertions, deletions, replacements and swaps of neighbours that turn one text into another. */
export function editDistance(from: string, to: string): number {
  let beforeLast: number[] = [];
  let last = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (let i = 1; i <= from.length; i++) {
    const row = [i];
    for (let j = 1; j <= to.length; j++) {
      const replacing = last[j - 1] + (from[i - 1] === to[j - 1] ? 0 : 1);
      row[j] = Math.min(last[j] + 1, row[j - 1] + 1, replacing);
      if (i > 1 && j > 1 && from[i - 1] === to[j - 2] && from[i - 2] === to[j - 1]) {
        row[j] = Math.min(row[j], beforeLast[j - 2] + 1);
      }
    }
    beforeLast = last;
    last = row;
  }
  return last[to.length];
}
