/** The mistakes that people make in expressions, each with its mend. */
import { ProblemError } from "../chain/problem.ts";
import { nearest, suggest } from "../chain/suggest.ts";
import { type Call, printExpression, printName } from "../script/expression.ts";
import { findColumn } from "../table/table.ts";
import type { Scope } from "./compile.ts";
import type { Usage } from "./definition.ts";
import { AGGREGATES, ROW_FUNCTIONS, WINDOWS } from "./functions.ts";
import type { Operand } from "./term.ts";

/** In `count("Home Town")` nothing varies, so the quotes can only have been meant for the column. */
export function refuseQuotedColumn(operands: readonly Operand[], scope: Scope): void {
  if (operands.some((operand) => operand.fixed === undefined)) {
    return;
  }
  const { columns } = (scope.summarised ?? scope).table;
  for (const { source } of operands) {
    if (source.type === "text" && columns.some(({ name }) => name === source.value)) {
      throw new ProblemError(`In an expression, "${source.value}" is text and not the column.`, {
        mend: `For the column, write ${printName(source.value)}.`,
        subject: source.value,
      });
    }
  }
}

/** `year == 2020 or 2021` would be true for every row. */
export function refuseLoneValue(operator: "and" | "or", operands: readonly Operand[]): void {
  for (const { source, type, fixed } of operands) {
    if (fixed !== undefined && fixed !== null && type !== "boolean") {
      const value = printExpression(source);
      throw new ProblemError(
        `${value} is no condition, but "${operator}" needs one on each side.`,
        {
          mend: `Compare it, as in x == ${value}; or list values, as in x in (1, 2).`,
          subject: source.type === "text" ? source.value : value,
        },
      );
    }
  }
}

export function unknownName(name: string, scope: Scope): ProblemError {
  const printed = printName(name);
  if (scope.summarised && findColumn(scope.summarised.table, name)) {
    return new ProblemError(`${printed} has a value for each row, but a summary needs one.`, {
      mend: `Aggregate it, as in mean(${printed}) or first(${printed}).`,
      subject: name,
    });
  }
  const names = (scope.summarised ?? scope).table.columns.map((column) => column.name);
  const match = nearest(name, names);
  const hint = match === undefined
    ? `${suggest(name, names, "columns") ?? ""} A parameter's name must match in case.`
    : `Did you mean ${printName(match)}?`;
  return new ProblemError(`There is no column or parameter "${name}".`, {
    mend: `${hint} If it is text, put it in quotes: "${name}".`.trim(),
    subject: name,
  });
}

export function unknownCall({ name, args }: Call): ProblemError {
  const sorts: ReadonlyMap<string, Usage>[] = [ROW_FUNCTIONS, AGGREGATES, WINDOWS];
  const usages = sorts.flatMap((functions) => functions.get(name) ?? []);
  if (usages.length === 0) {
    const match = nearest(name, sorts.flatMap((functions) => [...functions.keys()]));
    const mend = match && `Did you mean ${match}?`;
    return new ProblemError(`There is no function "${name}".`, { mend, subject: name });
  }
  const count = args.length === 1 ? "1 argument" : `${args.length} arguments`;
  return new ProblemError(`${name} does not take ${count}.`, {
    mend: `Write ${usages.map(({ takes }) => `${name}(${takes})`).join(" or ")}.`,
    subject: name,
  });
}
