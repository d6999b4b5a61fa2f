/**
 * Points' coordinates on their principal axes, which is also what classical multidimensional
 * scaling gives. Lanczos's method finds them from products with the points alone, so neither a
 * matrix of all distances nor one of all dimensions is ever held.
 */
import { generator } from "../../table/sampling.ts";
import { addTo, dot, inner, type Space } from "./points.ts";

const MOST_STEPS = 64;
const NEGLIGIBLE = 1e-9;

function centred(values: Float64Array): Float64Array {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return values.map((value) => value - mean);
}

/** The product with the matrix of the centred points' inner products. */
function timesGram(vector: Float64Array, { points, dimensions }: Space): Float64Array {
  const total = new Float64Array(dimensions);
  centred(vector).forEach((weight, at) => addTo(total, points[at], weight));
  return centred(Float64Array.from(points, (point) => dot(point, total)));
}

/** Of length 1; nothing if the basis spans the vector. Twice over, as once leaves rounding errors. */
function orthogonalTo(
  basis: readonly Float64Array[],
  given: Float64Array,
): Float64Array | undefined {
  const vector = given.slice();
  for (const other of [...basis, ...basis]) {
    const share = inner(vector, other);
    for (let at = 0; at < vector.length; at++) {
      vector[at] -= share * other[at];
    }
  }
  const length = Math.sqrt(inner(vector, vector));
  return length > NEGLIGIBLE ? vector.map((value) => value / length) : undefined;
}

function rotate(one: Float64Array, other: Float64Array, cosine: number, sine: number): void {
  for (let at = 0; at < one.length; at++) {
    const first = one[at];
    one[at] = cosine * first - sine * other[at];
    other[at] = sine * first + cosine * other[at];
  }
}

/** Jacobi's method. It leaves the eigenvalues on the diagonal, and turns the basis with it. */
function diagonalise(matrix: readonly Float64Array[], basis: readonly Float64Array[]): void {
  const scale = matrix.reduce((sum, row, at) => sum + Math.abs(row[at]), 0);
  for (let isDone = false, sweep = 0; !isDone && sweep < 50; sweep++) {
    isDone = true;
    for (let one = 0; one < matrix.length; one++) {
      for (let other = one + 1; other < matrix.length; other++) {
        if (Math.abs(matrix[one][other]) <= 1e-14 * scale) {
          continue;
        }
        isDone = false;
        const ratio = (matrix[other][other] - matrix[one][one]) / (2 * matrix[one][other]);
        const tangent = (ratio < 0 ? -1 : 1) / (Math.abs(ratio) + Math.sqrt(ratio * ratio + 1));
        const cosine = 1 / Math.sqrt(tangent * tangent + 1);
        const sine = tangent * cosine;
        for (const row of matrix) {
          const first = row[one];
          row[one] = cosine * first - sine * row[other];
          row[other] = sine * first + cosine * row[other];
        }
        rotate(matrix[one], matrix[other], cosine, sine);
        rotate(basis[one], basis[other], cosine, sine);
      }
    }
  }
}

/**
 * The widest axis first, and none along which the points do not differ. Each is turned so that the
 * first point that is off its middle lies on the positive side.
 */
export function principalAxes(
  space: Space,
  count: number,
  progress: (fraction: number) => void,
): Float64Array[] {
  const random = generator(1);
  const steps = Math.min(MOST_STEPS, space.points.length);
  const basis: Float64Array[] = [];
  const images: Float64Array[] = [];
  while (basis.length < steps) {
    const last = images.at(-1);
    const next = (last && orthogonalTo(basis, last)) ??
      orthogonalTo(basis, Float64Array.from(space.points, () => random() - 0.5));
    if (next === undefined) {
      break;
    }
    basis.push(next);
    images.push(timesGram(next, space));
    progress(basis.length / steps);
  }
  const matrix = basis.map((_, row) =>
    Float64Array.from(basis, (_, at) => inner(basis[Math.min(row, at)], images[Math.max(row, at)]))
  );
  diagonalise(matrix, basis);
  return basis.map((vector, at) => ({ vector, spread: matrix[at][at] }))
    .filter(({ spread }) => spread > NEGLIGIBLE)
    .sort((one, other) => other.spread - one.spread).slice(0, count)
    .map(({ vector, spread }) => {
      const sign = Math.sign(vector.find((value) => Math.abs(value) > 1e-6) ?? 1);
      return vector.map((value) => sign * Math.sqrt(spread) * value);
    });
}
