import type { ColumnType } from "../chain/artifacts.ts";
import { overlay } from "../table/caveats.ts";
import { compact, type Scalar, scalarAt, take, vectorOf } from "../table/vector.ts";
import type { Term } from "./term.ts";

/**
 * A term from a function of single values. Missing in, missing out. Where only one text operand
 * varies, the function runs once for each entry of its dictionary, not for each row.
 */
export function lift(
  type: ColumnType,
  terms: readonly Term[],
  apply: (...values: (string | number)[]) => Scalar,
): Term {
  const varying = terms.filter((term) => term.fixed === undefined);
  const call = (values: Scalar[]) =>
    values.every((value) => value !== null) ? apply(...values) : null;
  return {
    type,
    evaluate(batch) {
      const vectors = varying.map((term) => term.evaluate(batch));
      const caveats = overlay(...vectors.map((vector) => vector.caveats));
      if (vectors.length === 1 && vectors[0].type === "text") {
        const { codes, dictionary } = compact(vectors[0]);
        const results = dictionary.map((text) =>
          call(terms.map((term) => term.fixed === undefined ? text : term.fixed))
        );
        return { ...take(vectorOf(type, results), codes), caveats };
      }
      const results = Array.from({ length: batch.rows }, (_, row) => {
        let next = 0;
        return call(
          terms.map((term) =>
            term.fixed === undefined ? scalarAt(vectors[next++], row) : term.fixed
          ),
        );
      });
      return { ...vectorOf(type, results), caveats };
    },
  };
}
