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
const TOLERANCE = 1e-3;

/** A smaller share in a cluster is left out of its mean and covariance. */
const LEAST_SHARE = 1e-9;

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
  const offset = new Float64Array(mean.length);
  for (let at = 0; at < rows.length; at++) {
    for (let one = 0; one < mean.length && shares[at] > LEAST_SHARE; one++) {
      offset[one] = rows[at][one] - mean[one];
      const weighted = shares[at] * offset[one];
      const line = to[one];
      for (let other = isFull ? 0 : one; other <= one; other++) {
        line[other] += weighted * offset[other];
      }
    }
  }
}

function meanOf(rows: Rows, shares: Float64Array, size: number): Float64Array {
  const total = new Float64Array(rows[0].length);
  for (let at = 0; at < rows.length; at++) {
    for (let axis = 0; axis < total.length && shares[at] > LEAST_SHARE; axis++) {
      total[axis] += shares[at] * rows[at][axis];
    }
  }
  return total.map((sum) => sum / size);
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
    const mean = meanOf(rows, own, size);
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
  const densities = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    let squares = 0;
    for (let one = 0; one < mean.length; one++) {
      const line = factor[one];
      let rest = row[one] - mean[one];
      for (let other = isFull ? 0 : one; other < one; other++) {
        rest -= line[other] * solved[other];
      }
      solved[one] = rest / line[one];
      squares += solved[one] * solved[one];
    }
    densities[at] = constant - squares / 2;
  }
  return densities;
}

/** Turns the log densities into shares, in place, and writes each row's label and log-likelihood. */
function apportion(densities: Rows, labels: Int32Array, logLikelihoods: Float64Array): void {
  for (let at = 0; at < labels.length; at++) {
    let most = -Infinity;
    for (let label = 0; label < densities.length; label++) {
      if (densities[label][at] > most) {
        most = densities[label][at];
        labels[at] = label;
      }
    }
    let sum = 0;
    for (const own of densities) {
      own[at] = math.exp(own[at] - most);
      sum += own[at];
    }
    for (const own of densities) {
      own[at] /= sum;
    }
    logLikelihoods[at] = most + math.ln(sum);
  }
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
    shares = componentsOf(rows, shares, type)
      .map((component) => logDensities(rows, component, type === "full" || type === "tied"));
    apportion(shares, labels, logLikelihoods);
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
