/** Lloyd's k-means, started by greedy k-means++ (Arthur and Vassilvitskii, 2007). */
import math from "../../table/portable-math.cts";
import { addTo, denseOf, inner, type Space } from "./points.ts";

export type Partition = {
  readonly labels: Int32Array;
  /** Each point's squared distance from its centre. */
  readonly squares: Float64Array;
};

export type Fitting = {
  readonly starts: number;
  readonly mostIterations: number;
  readonly random: () => number;
  progress(fraction: number): void;
};

/** Below this a distance is rounding error. */
const SAME = 1e-10;

/** It ends when a step takes no more than this share off the sum of squares. */
const TOLERANCE = 1e-4;

const sumOf = (values: Float64Array) => values.reduce((sum, value) => sum + value, 0);

/**
 * Gives `visit` each point's squared distances from the centres. These are interleaved, so that a
 * point is read once, and each of its values meets all centres in one stretch of memory.
 */
function eachSquares(
  centres: readonly Float64Array[],
  { points, dimensions }: Space,
  norms: Float64Array,
  visit: (at: number, squares: Float64Array) => void,
): void {
  const count = centres.length;
  const woven = new Float64Array(dimensions * count);
  centres.forEach((centre, label) => {
    for (let index = 0; index < dimensions; index++) {
      woven[index * count + label] = centre[index];
    }
  });
  const own = centres.map((centre) => inner(centre, centre));
  const sums = new Float64Array(count);
  points.forEach(({ values, indexes }, at) => {
    sums.fill(0);
    for (let part = 0; part < values.length; part++) {
      const value = values[part];
      const start = (indexes === undefined ? part : indexes[part]) * count;
      for (let label = 0; label < count; label++) {
        sums[label] += value * woven[start + label];
      }
    }
    for (let label = 0; label < count; label++) {
      const square = norms[at] - 2 * sums[label] + own[label];
      sums[label] = square < SAME ? 0 : square;
    }
    visit(at, sums);
  });
}

function drawn(weights: Float64Array, total: number, random: () => number): number {
  let left = random() * total;
  const index = weights.findIndex((weight) => (left -= weight) < 0);
  return index === -1 ? weights.findLastIndex((weight) => weight > 0) : index;
}

/** Fewer than are asked for, if fewer points differ. */
function firstCentres(space: Space, norms: Float64Array, count: number, random: () => number) {
  const centreAt = (at: number) => denseOf(space.points[at], space.dimensions);
  const centres = [centreAt(Math.floor(random() * norms.length))];
  let nearest = assigned(centres, space, norms).squares;
  const tries = 2 + Math.floor(math.ln(count));
  for (let total = sumOf(nearest); centres.length < count && total > 0; total = sumOf(nearest)) {
    const tried = Array.from({ length: tries }, () => centreAt(drawn(nearest, total, random)));
    const outcomes = tried.map(() => new Float64Array(norms.length));
    eachSquares(tried, space, norms, (at, squares) => {
      outcomes.forEach((outcome, one) => outcome[at] = Math.min(squares[one], nearest[at]));
    });
    const totals = outcomes.map(sumOf);
    const best = totals.indexOf(Math.min(...totals));
    centres.push(tried[best]);
    nearest = outcomes[best];
  }
  return centres;
}

function assigned(centres: readonly Float64Array[], space: Space, norms: Float64Array): Partition {
  const labels = new Int32Array(norms.length);
  const squares = new Float64Array(norms.length).fill(Infinity);
  eachSquares(centres, space, norms, (at, own) => {
    for (let label = 0; label < own.length; label++) {
      if (own[label] < squares[at]) {
        squares[at] = own[label];
        labels[at] = label;
      }
    }
  });
  return { labels, squares };
}

/** A centre that has lost its points stays where it is. */
function moveCentres(
  centres: readonly Float64Array[],
  labels: Int32Array,
  { points }: Space,
): void {
  const sizes = new Int32Array(centres.length);
  labels.forEach((label) => sizes[label]++);
  centres.forEach((centre, label) => sizes[label] > 0 && centre.fill(0));
  labels.forEach((label, at) => addTo(centres[label], points[at], 1 / sizes[label]));
}

/** The best of several starts. */
export function kMeans(space: Space, count: number, fitting: Fitting): Partition {
  const { starts, mostIterations, random, progress } = fitting;
  const norms = Float64Array.from(space.points, ({ values }) => inner(values, values));
  function fit(start: number): Partition {
    const centres = firstCentres(space, norms, count, random);
    let partition = assigned(centres, space, norms);
    for (let iteration = 1; iteration <= mostIterations; iteration++) {
      const before = sumOf(partition.squares);
      moveCentres(centres, partition.labels, space);
      partition = assigned(centres, space, norms);
      progress((start + iteration / (iteration + 10)) / starts);
      if (before - sumOf(partition.squares) <= TOLERANCE * before) {
        break;
      }
    }
    return partition;
  }
  let best = fit(0);
  for (let start = 1; start < starts; start++) {
    const other = fit(start);
    best = sumOf(other.squares) < sumOf(best.squares) - SAME ? other : best;
  }
  return best;
}
