/** Lloyd's k-means, started by greedy k-means++ (Arthur and Vassilvitskii, 2007). */
import math from "../../table/portable-math.cts";
import { addTo, denseOf, dot, inner, type Space } from "./points.ts";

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

const sumOf = (values: Float64Array) => values.reduce((sum, value) => sum + value, 0);

function squaresTo(centre: Float64Array, { points }: Space, norms: Float64Array): Float64Array {
  const own = inner(centre, centre);
  return norms.map((norm, at) => {
    const square = norm - 2 * dot(points[at], centre) + own;
    return square < SAME ? 0 : square;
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
  let nearest = squaresTo(centres[0], space, norms);
  const tries = 2 + Math.floor(math.ln(count));
  for (let total = sumOf(nearest); centres.length < count && total > 0; total = sumOf(nearest)) {
    const best = Array.from({ length: tries }, () => {
      const centre = centreAt(drawn(nearest, total, random));
      const squares = squaresTo(centre, space, norms).map((one, at) => Math.min(one, nearest[at]));
      return { centre, squares, left: sumOf(squares) };
    }).reduce((one, other) => other.left < one.left ? other : one);
    centres.push(best.centre);
    nearest = best.squares;
  }
  return centres;
}

function assigned(centres: readonly Float64Array[], space: Space, norms: Float64Array): Partition {
  const labels = new Int32Array(norms.length);
  const squares = new Float64Array(norms.length).fill(Infinity);
  centres.forEach((centre, label) => {
    squaresTo(centre, space, norms).forEach((square, at) => {
      if (square < squares[at]) {
        squares[at] = square;
        labels[at] = label;
      }
    });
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
      const before = partition.labels;
      moveCentres(centres, before, space);
      partition = assigned(centres, space, norms);
      progress((start + iteration / (iteration + 10)) / starts);
      if (partition.labels.every((label, at) => label === before[at])) {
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
