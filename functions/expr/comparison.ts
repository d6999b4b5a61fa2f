import { ProblemError } from "../chain/problem.ts";
import { printExpression } from "../script/expression.ts";
import { compareText, foldCase } from "../table/collation.ts";
import { commonType, isNumber, isTemporal, readAs, TYPE_PHRASES } from "../table/convert.ts";
import { lift } from "./lift.ts";
import { converted, fixedTerm, looped, misfit, type Operand, type Term } from "./term.ts";

export type Comparison = "==" | "!=" | "<" | "<=" | ">" | ">=";

/** What each comparison gives when the left side is less, equal and greater. */
const OUTCOMES: Readonly<Record<Comparison, readonly [number, number, number]>> = {
  "==": [0, 1, 0],
  "!=": [1, 0, 1],
  "<": [1, 0, 0],
  "<=": [1, 1, 0],
  ">": [0, 0, 1],
  ">=": [0, 1, 1],
};

export function comparison(operator: Comparison, left: Operand, right: Operand): Term {
  const [less, equal, greater] = OUTCOMES[operator];
  const terms = comparable(left, right, less !== greater);
  if (terms[0].type !== "text") {
    return looped("boolean", terms, (out, one, other) => {
      for (let row = 0; row < out.length; row++) {
        const a = one[row];
        const b = other[row];
        // Arithmetic, as a branch on unsorted data would be mispredicted half the time.
        const outcome = less * Number(a < b) + equal * Number(a === b) + greater * Number(a > b);
        out[row] = a === a && b === b ? outcome : NaN;
      }
    });
  }
  return lift("boolean", terms, (one, other) => {
    if (one === other) {
      return equal;
    }
    return less === greater || compareText(String(one), String(other)) < 0 ? less : greater;
  });
}

/** `is`: as `==`, but text ignores case, and anything can be compared with text. */
export function sameness(left: Operand, right: Operand): Term {
  const isLooseText = (term: Term) => term.type === "text" && term.fixed === undefined;
  if (
    !isLooseText(left) && !isLooseText(right) && (left.type !== "text" || right.type !== "text")
  ) {
    return comparison("==", left, right);
  }
  const texts = [converted(left, "text"), converted(right, "text")];
  return lift("boolean", texts, (one, other) => {
    return Number(foldCase(String(one)) === foldCase(String(other)));
  });
}

export function containment(whole: Term, part: Term, ignoresCase: boolean): Term {
  const fold = (value: string | number) => ignoresCase ? foldCase(String(value)) : String(value);
  const texts = [converted(whole, "text"), converted(part, "text")];
  return lift("boolean", texts, (text, sought) => Number(fold(text).includes(fold(sought))));
}

/** Both sides in one type. */
function comparable(left: Operand, right: Operand, orders: boolean): readonly [Term, Term] {
  if (left.fixed === null || right.fixed === null) {
    return [fixedTerm("number", null), fixedTerm("number", null)];
  }
  const counts = (term: Term) => isNumber(term.type) || term.type === "boolean";
  const type = counts(left) && counts(right) ? "number" : commonType(left.type, right.type);
  if (type !== undefined) {
    return [converted(left, type), converted(right, type)];
  }
  if (right.type === "text") {
    return withText(left, right, orders);
  }
  if (left.type === "text") {
    const [second, first] = withText(right, left, orders);
    return [first, second];
  }
  const mend = 'Write a date as "2024-03-25", or take a part of it, as in year(date).';
  throw misfit(left, `it is compared with ${TYPE_PHRASES[right.type]}`, mend);
}

function withText(typed: Operand, text: Operand, orders: boolean): readonly [Term, Term] {
  const type = isTemporal(typed.type)
    ? "datetime"
    : typed.type === "boolean"
    ? "boolean"
    : "number";
  if (text.fixed === undefined) {
    if (!orders) {
      const mend = typed.fixed === undefined
        ? "Convert one side with as_numeric(), as_date() or as_character()."
        : `Put the value in quotes: "${printExpression(typed.source)}".`;
      throw misfit(text, `it is compared with ${TYPE_PHRASES[typed.type]}`, mend);
    }
    return [converted(typed, type), converted(text, type)];
  }
  const value = readAs(String(text.fixed), type);
  if (Number.isNaN(value)) {
    const name = printExpression(typed.source);
    throw new ProblemError(`${name} is ${TYPE_PHRASES[typed.type]}, but "${text.fixed}" is not.`, {
      mend: type === "datetime"
        ? "Write a date as 2024-03-25."
        : `To find missing values, use is_missing(${name}).`,
      subject: String(text.fixed),
    });
  }
  return [converted(typed, type), fixedTerm(type, value)];
}
