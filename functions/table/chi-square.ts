/** Tests whether some categories have more than their share of a part. */
import incompleteGamma from "@stdlib/math-base-special-gammainc";

/** Of each category: how many there are in the part, and in the whole. */
export type Count = { readonly part: number; readonly whole: number };

function tailOf(statistic: number, freedom: number): number {
  return freedom > 0 && statistic >= 0
    ? incompleteGamma(statistic / 2, freedom / 2, true, true)
    : NaN;
}

const sumOf = (counts: readonly Count[], term: (count: Count, at: number) => number) =>
  counts.reduce((sum, count, at) => sum + term(count, at), 0);

export function shareOf(counts: readonly Count[]): number {
  return sumOf(counts, ({ part }) => part) / sumOf(counts, ({ whole }) => whole);
}

/** A category's two cells of Pearson's statistic: in the part, and out of it. */
function contributionOf({ part, whole }: Count, share: number): number {
  const excess = part - whole * share;
  return excess * excess / (whole * share * (1 - share));
}

/** The p-value of Pearson's test of the whole table, without a continuity correction. */
export function independence(counts: readonly Count[]): number {
  const share = shareOf(counts);
  return tailOf(sumOf(counts, (count) => contributionOf(count, share)), counts.length - 1);
}

/** The p-value of one category against the share of all. */
export function departure(count: Count, share: number): number {
  return tailOf(contributionOf(count, share), 1);
}

/** The p-value of Cochran and Armitage's test for a trend over the categories, in their order. */
export function trend(counts: readonly Count[]): number {
  const share = shareOf(counts);
  const middle = sumOf(counts, ({ whole }, at) => whole * at) / sumOf(counts, ({ whole }) => whole);
  const slope = sumOf(counts, ({ part }, at) => part * (at - middle));
  const spread = sumOf(counts, ({ whole }, at) => whole * (at - middle) * (at - middle));
  return tailOf(slope * slope / (share * (1 - share) * spread), 1);
}
