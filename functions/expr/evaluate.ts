/** An expression over a whole table: as a new column, or as a choice of rows. */
import { ProblemError } from "../chain/problem.ts";
import type { Expression } from "../script/expression.ts";
import { parseExpression } from "../script/expression-parser.ts";
import { CaveatMap } from "../table/caveat-map.ts";
import { unite } from "../table/caveats.ts";
import { toNumeric } from "../table/convert.ts";
import type { Grounds } from "../table/grounds.ts";
import { type Column, findColumn, type Workspace } from "../table/table.ts";
import type { Caveat } from "../chain/artifacts.ts";
import { ColumnWriter } from "../table/writer.ts";
import { Compiler, type Scope } from "./compile.ts";
import { misfit } from "./term.ts";

/** Parses the right-hand side of an assignment. */
export function parseFormula(text: string): Expression {
  const node = parseExpression(text);
  if (node.type === "text" && node.value.includes("df[")) {
    throw new ProblemError(
      "This is a pandas expression, which only calculate and summarise take.",
      {
        mend: "Write it without quotes, with columns by name, as in: mean(price) * 2",
      },
    );
  }
  return node;
}

export async function columnFrom(
  name: string,
  node: Expression,
  scope: Scope,
  workspace: Workspace,
): Promise<Column> {
  const compiler = new Compiler(scope);
  // Rows that no condition mentions keep the value that they have.
  const fallback = findColumn(scope.table, name) && { type: "name", name } as const;
  const term = await compiler.compile(node, fallback);
  const writer = new ColumnWriter(term.type, workspace);
  for await (const { start, rows, vector } of compiler.evaluate(term)) {
    await writer.push(vector);
    workspace.progress((start + rows) / scope.table.rows);
  }
  return { ...await writer.finish(name), caveats: compiler.caveats };
}

export type Verdict = {
  /** 1 for each row where the condition is true. */
  readonly mask: Uint8Array;
  /** How many rows were left out on the word of a doubtful value, and some of those doubts. */
  readonly doubted: number;
  readonly doubts?: readonly Caveat[];
  readonly grounds: Grounds;
};

export async function rowsWhere(node: Expression, scope: Scope): Promise<Verdict> {
  const compiler = new Compiler(scope);
  const term = await compiler.compile(node);
  if (term.type !== "boolean" && term.fixed !== null) {
    throw misfit(term, "a condition must be true or false", "Compare it, as in: x > 0");
  }
  const mask = new Uint8Array(scope.table.rows);
  const doubtful = new CaveatMap();
  let doubted = 0;
  let doubts: readonly Caveat[] | undefined;
  for await (const { start, vector } of compiler.evaluate(term)) {
    const { values, caveats } = toNumeric(vector, "boolean");
    // NaN is stored as 0, so a missing answer drops the row.
    mask.set(values, start);
    caveats?.forEach((list, row) => {
      doubtful.set(start + row, list);
      if (values[row] !== 1) {
        doubted++;
        doubts = doubts ?? unite(list);
      }
    });
  }
  return { mask, doubted, doubts, grounds: { values: doubtful, columns: compiler.caveats } };
}
