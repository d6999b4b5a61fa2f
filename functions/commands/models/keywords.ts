import math from "../../table/portable-math.cts";
import { isFiller, wordsOf } from "./words.ts";

const MOST_KEYWORDS = 5;

/** Three letters or more, or a character of a script in which one is a word. */
const MEANINGFUL = /^(?:\p{L}[\p{L}\p{M}\p{N}']{2,}|\p{sc=Han})$/u;

/**
 * For each cluster, its most distinctive words by TF-IDF: the number of its texts that have the
 * word, times the logarithm of how few clusters do.
 */
export function keywordsOf(texts: readonly string[], labels: Int32Array, count: number): string[] {
  const tallies = Array.from({ length: count }, () => new Map<string, number>());
  texts.forEach((text, at) => {
    const tally = tallies[labels[at]];
    for (const word of new Set(wordsOf(text))) {
      if (MEANINGFUL.test(word) && !isFiller(word) && !/^not$|n't$/.test(word)) {
        tally.set(word, (tally.get(word) ?? 0) + 1);
      }
    }
  });
  const spread = new Map<string, number>();
  for (const word of tallies.flatMap((tally) => [...tally.keys()])) {
    spread.set(word, (spread.get(word) ?? 0) + 1);
  }
  return tallies.map((tally) =>
    Array.from(
      tally,
      ([word, often]) => ({ word, score: often * math.ln((count + 1) / (spread.get(word) ?? 1)) }),
    )
      .sort((one, other) => other.score - one.score || (one.word < other.word ? -1 : 1))
      .slice(0, MOST_KEYWORDS).map(({ word }) => word).join(", ")
  );
}
