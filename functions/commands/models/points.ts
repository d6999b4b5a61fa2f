/**
 * Texts as vectors of length 1. All arithmetic on them is `+`, `*`, `/` and `Math.sqrt` in a fixed
 * order, which IEEE 754 defines to the bit, so every host agrees.
 */

/** Without `indexes`, it has a value for every dimension. */
export type Point = { readonly values: Float32Array; readonly indexes?: Int32Array };

export type Space = { readonly points: readonly Point[]; readonly dimensions: number };

export function unit(values: ArrayLike<number>): Float32Array {
  let squares = 0;
  for (let at = 0; at < values.length; at++) {
    squares += values[at] * values[at];
  }
  const length = Math.sqrt(squares) || 1;
  const scaled = new Float32Array(values.length);
  for (let at = 0; at < values.length; at++) {
    scaled[at] = values[at] / length;
  }
  return scaled;
}

export function dot({ values, indexes }: Point, other: Float64Array): number {
  let sum = 0;
  if (indexes === undefined) {
    for (let at = 0; at < values.length; at++) {
      sum += values[at] * other[at];
    }
  } else {
    for (let at = 0; at < values.length; at++) {
      sum += values[at] * other[indexes[at]];
    }
  }
  return sum;
}

export function addTo(total: Float64Array, { values, indexes }: Point, weight: number): void {
  if (indexes === undefined) {
    for (let at = 0; at < values.length; at++) {
      total[at] += weight * values[at];
    }
  } else {
    for (let at = 0; at < values.length; at++) {
      total[indexes[at]] += weight * values[at];
    }
  }
}

export function denseOf(point: Point, dimensions: number): Float64Array {
  const dense = new Float64Array(dimensions);
  addTo(dense, point, 1);
  return dense;
}

export function inner(one: ArrayLike<number>, other: ArrayLike<number>): number {
  let sum = 0;
  for (let at = 0; at < one.length; at++) {
    sum += one[at] * other[at];
  }
  return sum;
}

/** To six decimals, beyond which 32-bit floats say nothing: equal texts then score exactly 1. */
export function rounded(value: number): number {
  return Math.round(value * 1e6) / 1e6;
}

/** The cosine of each point with one other. */
export function similaritiesTo(target: Point, { points, dimensions }: Space): Float64Array {
  const dense = denseOf(target, dimensions);
  return Float64Array.from(points, (point) => rounded(dot(point, dense)));
}
