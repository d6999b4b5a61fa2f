/**
 * The built-in measure. A text is the sum of its words, its pairs of words and the three-letter
 * pieces of its words. No weight depends on the other texts, so two texts are as alike in one table
 * as in another.
 */
import { dot, type Point, rounded, unit } from "./points.ts";
import { wordsOf } from "./words.ts";

/** A word's own weight and its pieces' make a vector of length 1. */
const WHOLE_WEIGHT = Math.sqrt(0.2);
const PIECES_SQUARED = 0.8;
const PAIR_WEIGHT = 0.4;

type Features = readonly (readonly [index: number, weight: number])[];

/** Numbers the features as it meets them. */
export class Lexicon {
  private readonly indexes = new Map<string, number>();
  private readonly words = new Map<string, { plain: string; features: Features }>();

  get dimensions(): number {
    return this.indexes.size;
  }

  pointOf(words: readonly string[]): Point {
    const sums = new Map<number, number>();
    const add = (index: number, weight: number) => sums.set(index, (sums.get(index) ?? 0) + weight);
    let before: string | undefined;
    for (const word of words) {
      const { plain, features } = this.entryOf(word);
      features.forEach(([index, weight]) => add(index, weight));
      if (before !== undefined) {
        add(this.indexOf(`\n${before} ${plain}`), PAIR_WEIGHT);
      }
      before = plain;
    }
    return { indexes: Int32Array.from(sums.keys()), values: unit([...sums.values()]) };
  }

  private indexOf(feature: string): number {
    const index = this.indexes.get(feature) ?? this.indexes.size;
    this.indexes.set(feature, index);
    return index;
  }

  private entryOf(word: string): { plain: string; features: Features } {
    let entry = this.words.get(word);
    if (entry === undefined) {
      const plain = word.normalize("NFD").replace(/[\u0300-\u036f]/g, "").normalize("NFC") || word;
      const letters = [" ", ...plain, " "];
      const pieces = letters.slice(2).map((_, at) => letters.slice(at, at + 3).join(""));
      const weight = Math.sqrt(PIECES_SQUARED / pieces.length);
      const features: Features = [
        [this.indexOf(`\n${plain}`), WHOLE_WEIGHT],
        ...pieces.map((piece) => [this.indexOf(piece), weight] as const),
      ];
      entry = { plain, features };
      this.words.set(word, entry);
    }
    return entry;
  }
}

/** A text without words, such as an emoji, still equals itself. */
export function termsOf(text: string): string[] {
  const words = wordsOf(text);
  return words.length > 0 ? words : [text.trim()];
}

/**
 * Scores texts by their most alike stretch, of twice as many words as are sought. The cosine of a
 * word with a whole interview would be near 0, however plainly the interview had that word.
 */
export function lexicalSearch(sought: string): (text: string) => number {
  const lexicon = new Lexicon();
  const terms = termsOf(sought);
  const target = lexicon.pointOf(terms);
  // The lexicon began with what is sought, so those features come first, and in this order.
  const weights = Float64Array.from(target.values);
  const isShared = (index: number) => index < weights.length;
  const scoreOf = (words: readonly string[]) => {
    const { values, indexes = new Int32Array() } = lexicon.pointOf(words);
    const shared = values.filter((_, at) => isShared(indexes[at]));
    return rounded(dot({ values: shared, indexes: indexes.filter(isShared) }, weights));
  };
  const isAkin = new Map<string, boolean>();
  const mayCount = (word: string) =>
    isAkin.get(word) ?? isAkin.set(word, scoreOf([word]) > 0).get(word);
  return (text) => {
    const words = termsOf(text);
    let best = 0;
    for (let start = 0; start === 0 || start + terms.length < words.length; start += terms.length) {
      const stretch = words.slice(start, start + 2 * terms.length);
      best = stretch.some(mayCount) ? Math.max(best, scoreOf(stretch)) : best;
    }
    return best;
  };
}
