/** Logic in three values: missing means unknown, so `false and missing` is false. */
import { CaveatMap } from "../table/caveat-map.ts";
import { addCaveats } from "../table/caveats.ts";
import { toNumeric } from "../table/convert.ts";
import { concat, isMissingAt, take } from "../table/vector.ts";
import { converted, looped, mapped, type Term, typeUniting } from "./term.ts";

export function connect(operator: "and" | "or", left: Term, right: Term): Term {
  const decisive = operator === "and" ? 0 : 1;
  const terms = [converted(left, "boolean"), converted(right, "boolean")];
  return looped("boolean", terms, (out, one, other) => {
    for (let row = 0; row < out.length; row++) {
      const isDecided = one[row] === decisive || other[row] === decisive;
      out[row] = isDecided ? decisive : one[row] * other[row];
    }
  });
}

export function negation(term: Term): Term {
  return mapped("boolean", [converted(term, "boolean")], (value) => 1 - value);
}

export function missingness(term: Term): Term {
  return {
    type: "boolean",
    evaluate(batch) {
      const vector = term.evaluate(batch);
      const values = new Float64Array(batch.rows).map((_, row) => Number(isMissingAt(vector, row)));
      return { type: "boolean", values, caveats: vector.caveats };
    },
  };
}

/**
 * The value of the first true condition. A value takes the caveats of its branch and of the
 * conditions tried, so that `b != 0 ~ a / b, else 0` leaves none about dividing by zero.
 */
export function choice(cases: readonly { when: Term; then: Term }[], otherwise: Term): Term {
  const branches = [...cases.map(({ then }) => then), otherwise];
  const type = typeUniting(branches);
  return {
    type,
    evaluate(batch) {
      const { rows } = batch;
      const chosen = new Int32Array(rows).fill(cases.length);
      const tried = new CaveatMap();
      cases.forEach(({ when }, branch) => {
        const { values, caveats } = toNumeric(when.evaluate(batch), "boolean");
        caveats?.forEach((list, row) => chosen[row] > branch && addCaveats(tried, row, list));
        for (let row = 0; row < rows; row++) {
          chosen[row] = values[row] === 1 ? Math.min(chosen[row], branch) : chosen[row];
        }
      });
      const all = concat(type, branches.map((branch) => converted(branch, type).evaluate(batch)));
      const vector = take(all, chosen.map((branch, row) => branch * rows + row));
      vector.caveats?.forEach((list, row) => addCaveats(tried, row, list));
      return { ...vector, caveats: tried.size > 0 ? tried : undefined };
    },
  };
}

/** Joins items two by two, so that a long list of values does not make a deep tree. */
export function inPairs<Item>(
  items: readonly Item[],
  join: (one: Item, other: Item) => Item,
): Item {
  const half = items.length >> 1;
  return half === 0
    ? items[0]
    : join(inPairs(items.slice(0, half), join), inPairs(items.slice(half), join));
}
