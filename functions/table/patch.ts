import type { Caveat } from "../chain/artifacts.ts";
import type { Scalar, Vector } from "./vector.ts";

/** One value, with all the caveats that it is to have. */
export type Patch = { readonly value: Scalar; readonly caveats?: readonly Caveat[] };

/** A copy of a vector with other values, of its own type, in some rows. */
export function patched(vector: Vector, patches: ReadonlyMap<number, Patch>): Vector {
  if (patches.size === 0) {
    return vector;
  }
  const marks = new Map(vector.caveats);
  patches.forEach(({ caveats }, row) => caveats ? marks.set(row, caveats) : marks.delete(row));
  const caveats = marks.size > 0 ? marks : undefined;
  if (vector.type !== "text") {
    const values = vector.values.slice();
    patches.forEach(({ value }, row) => values[row] = Number(value ?? NaN));
    return { type: vector.type, values, caveats };
  }
  const codes = vector.codes.slice();
  const dictionary = [...vector.dictionary];
  patches.forEach(({ value }, row) => {
    codes[row] = value === null ? -1 : dictionary.push(String(value)) - 1;
  });
  return { type: "text", codes, dictionary, caveats };
}
