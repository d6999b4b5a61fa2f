import { printExpression } from "../../script/expression.ts";
import { parseExpression } from "../../script/expression-parser.ts";
import type { Assignment } from "../../script/signature.ts";

const CORRELATION = { coefficient: "corr", sd: "corr_sd", p: "corr_p" };

/** An assignment for each column that is made: `r = correlation(a, b)` makes three. */
export function oneEach(assignments: readonly Assignment[]): Assignment[] {
  return assignments.flatMap((assignment) => {
    const node = parseExpression(assignment.expression);
    if (node.type !== "call" || node.name !== "correlation" || node.args.length !== 2) {
      return assignment;
    }
    return Object.entries(CORRELATION).map(([ending, name]) => ({
      name: `${assignment.name}_${ending}`,
      expression: printExpression({ ...node, name }),
    }));
  });
}
