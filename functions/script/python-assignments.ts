/** What follows the verb `python`: `name = expression`, where the expression is Python's. */
import { ProblemError } from "../chain/problem.ts";
import type { Assignment } from "./signature.ts";

const TARGET = /^\s*(?:([\p{L}_][\p{L}\p{N}_]*)|"([^"]+)"|`([^`]+)`)\s*=(?!=)/u;
const QUOTED_OR_COMMENT = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|(#.*)/g;

/** Without comments, a slide mark and spaces at the ends of lines. */
export function bareAssignments(code: string): string {
  return code.replace(/\r\n?/g, "\n")
    .replace(QUOTED_OR_COMMENT, (whole, comment) => comment ? "" : whole)
    .split("\n").map((line) => line.trimEnd()).filter((line) => line !== "").join("\n")
    .replace(/[ \t][+-]$/, "").trim();
}

function isOpen(expression: string): boolean {
  const bare = expression.replace(QUOTED_OR_COMMENT, "");
  return bare.split(/[([{]/).length > bare.split(/[)\]}]/).length;
}

/** A line that starts with `name =` outside brackets starts another assignment. */
export function pythonAssignments(code: string): Assignment[] {
  const assignments: { name: string; expression: string }[] = [];
  for (const line of bareAssignments(code).split("\n")) {
    const last = assignments.at(-1);
    const target = last && isOpen(last.expression) ? null : TARGET.exec(line);
    if (target !== null) {
      const name = target[1] ?? target[2] ?? target[3];
      assignments.push({ name, expression: line.slice(target[0].length).trim() });
    } else if (last !== undefined) {
      last.expression += `\n${line}`;
    } else {
      throw new ProblemError("Expected name = expression.", {
        mend: "For a whole cell of Python, put it in a ```python fence.",
      });
    }
  }
  return assignments;
}

/** The words that may name a parameter of the workflow. */
export function wordsInPython(code: string): string[] {
  const bare = code.replace(QUOTED_OR_COMMENT, " ");
  return [...new Set(bare.match(/(?<![.\p{L}\p{N}_])[\p{L}_][\p{L}\p{N}_]*/gu))];
}
