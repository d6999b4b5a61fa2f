/**
 * A Gaussian mixture, by expectation-maximisation from a start by k-means.
 *
 * Each covariance is drawn towards the overall variance, as if its cluster had one more point (after
 * Fraley and Raftery, 2007). Without that, a cluster of one text would be infinitely likely.
 */
import math from "../../table/portable-math.cts";
import { type Fitting, kMeans } from "./k-means.ts";
import { inner } from "./points.ts";

export const COVARIANCE_TYPES = ["full", "tied", "diag", "spherical"] as const;

export type CovarianceType = typeof COVARIANCE_TYPES[number];

export type Mixture = {
  readonly labels: Int32Array;
  /** Of each point's belonging to its cluster. */
  readonly probabilities: Float64Array;
  readonly logLikelihoods: Float64Array;
  /** The Bayesian information criterion: lower is better. */
  readonly criterion: number;
};

type Rows = readonly Float64Array[];

/** `factor` is the lower triangle whose product with its transpose is the covariance. */
type Component = { readonly weight: number; readonly mean: Float64Array; readonly factor: Rows };

/** It ends when a step adds less than this to the mean log-likelihood. */
const TOLERANCE = 1e-4;

const LN_TWO_PI = 1.8378770664093453;

const square = (size: number) => Array.from({ length: size }, () => new Float64Array(size));

/** The points as rows, scaled to a mean variance of 1. */
export function standardised(axes: Rows, count: number): Float64Array[] {
  const squares = axes.reduce((sum, axis) => sum + inner(axis, axis), 0);
  const scale = Math.sqrt(squares / (count * axes.length));
  return Array.from(
    { length: count },
    (_, at) => Float64Array.from(axes, (axis) => axis[at] / scale),
  );
}

function choleskyOf(matrix: Rows): Rows {
  const factor = square(matrix.length);
  factor.forEach((row, at) => {
    for (let column = 0; column <= at; column++) {
      const rest = matrix[at][column] - inner(row.subarray(0, column), factor[column]);
      row[column] = column === at ? Math.sqrt(rest) : rest / factor[column][column];
    }
  });
  return factor;
}

/** Adds to the lower triangle, or to the diagonal alone. */
function addScatter(
  to: Rows,
  rows: Rows,
  shares: Float64Array,
  mean: Float64Array,
  isFull: boolean,
) {
  rows.forEach((row, at) => {
    for (let one = 0; one < mean.length && shares[at] > 1e-12; one++) {
      const weighted = shares[at] * (row[one] - mean[one]);
      for (let other = isFull ? 0 : one; other <= one; other++) {
        to[one][other] += weighted * (row[other] - mean[other]);
      }
    }
  });
}

function factorOf(scatter: Rows, size: number, type: CovarianceType): Rows {
  const mean = scatter.reduce((sum, row, at) => sum + row[at], 0) / scatter.length;
  return choleskyOf(scatter.map((row, at) => {
    const diagonal = (type === "spherical" ? mean : row[at]) + 1;
    return row.map((value, column) => (column === at ? diagonal : value) / (size + 1));
  }));
}

function componentsOf(rows: Rows, shares: Rows, type: CovarianceType): Component[] {
  const dimensions = rows[0].length;
  const common = square(dimensions);
  const parts = shares.map((own) => {
    const size = own.reduce((sum, share) => sum + share, 1e-12);
    const mean = rows[0].map((_, axis) =>
      rows.reduce((sum, row, at) => sum + own[at] * row[axis], 0) / size
    );
    const scatter = type === "tied" ? common : square(dimensions);
    addScatter(scatter, rows, own, mean, type === "full" || type === "tied");
    return { size, mean, scatter };
  });
  return parts.map(({ size, mean, scatter }) => ({
    weight: size / rows.length,
    mean,
    factor: factorOf(scatter, type === "tied" ? rows.length : size, type),
  }));
}

function logDensities(rows: Rows, { weight, mean, factor }: Component, isFull: boolean) {
  const constant = factor.reduce(
    (sum, row, at) => sum - math.ln(row[at]),
    math.ln(weight) - mean.length * LN_TWO_PI / 2,
  );
  const solved = new Float64Array(mean.length);
  return Float64Array.from(rows, (row) => {
    for (let one = 0; one < mean.length; one++) {
      let rest = row[one] - mean[one];
      for (let other = 0; isFull && other < one; other++) {
        rest -= factor[one][other] * solved[other];
      }
      solved[one] = rest / factor[one][one];
    }
    return constant - inner(solved, solved) / 2;
  });
}

function parametersOf(count: number, dimensions: number, type: CovarianceType): number {
  const triangle = dimensions * (dimensions + 1) / 2;
  const ofCovariances = {
    full: count * triangle,
    tied: triangle,
    diag: count * dimensions,
    spherical: count,
  };
  return ofCovariances[type] + count * dimensions + count - 1;
}

function fitFrom(rows: Rows, start: Int32Array, type: CovarianceType, mostIterations: number) {
  const used = [...new Set(start)];
  let shares = used.map((label) => Float64Array.from(start, (own) => Number(own === label)));
  const labels = new Int32Array(rows.length);
  const logLikelihoods = new Float64Array(rows.length);
  let total = -Infinity;
  for (
    let iteration = 0, gain = Infinity;
    iteration < mostIterations && gain > TOLERANCE;
    iteration++
  ) {
    const densities = componentsOf(rows, shares, type)
      .map((component) => logDensities(rows, component, type === "full" || type === "tied"));
    rows.forEach((_, at) => {
      labels[at] = densities.reduce(
        (best, own, label) => own[at] > densities[best][at] ? label : best,
        0,
      );
      const most = densities[labels[at]][at];
      logLikelihoods[at] = most +
        math.ln(densities.reduce((sum, own) => sum + math.exp(own[at] - most), 0));
    });
    shares = densities.map((own) =>
      own.map((density, at) => math.exp(density - logLikelihoods[at]))
    );
    const before = total;
    total = logLikelihoods.reduce((sum, one) => sum + one, 0);
    gain = Math.abs(total - before) / rows.length;
  }
  return {
    labels,
    logLikelihoods,
    probabilities: Float64Array.from(labels, (label, at) => shares[label][at]),
    criterion: parametersOf(used.length, rows[0].length, type) * math.ln(rows.length) - 2 * total,
  };
}

/** The best of several starts. */
export function fitMixture(
  rows: Rows,
  count: number,
  type: CovarianceType,
  fitting: Fitting,
): Mixture {
  const points = rows.map((row) => ({ values: Float32Array.from(row) }));
  const space = { points, dimensions: rows[0].length };
  const fit = (start: number): Mixture => {
    fitting.progress(start / fitting.starts);
    const { labels } = kMeans(space, count, { ...fitting, starts: 1, progress: () => {} });
    return fitFrom(rows, labels, type, fitting.mostIterations);
  };
  let best = fit(0);
  for (let start = 1; start < fitting.starts; start++) {
    const other = fit(start);
    best = other.criterion < best.criterion - 1e-9 ? other : best;
  }
  return best;
}
