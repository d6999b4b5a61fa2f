/** What is wrong with a text, at its own lines: where it does not parse, or else where it failed. */
import { type PlacedProblem, placeProblem } from "../../../functions/chain/problem.ts";
import { parseCell, ScriptError } from "../../../functions/script/parse.ts";
import { lineNumbers } from "../../../functions/script/print.ts";
import type { Session } from "../session/session.ts";

export function scriptProblems({ work, runs }: Session): readonly PlacedProblem[] {
  if (work.broken.value) {
    return work.broken.value.problems;
  }
  const lines = lineNumbers(work.draft.value);
  return runs.states.value.flatMap(({ status, problem, entry }, index) =>
    status === "failed" && problem ? [placeProblem(problem, entry.cell.text, lines[index])] : []
  );
}

export function cellProblems(session: Session, id: string, text: string): readonly PlacedProblem[] {
  try {
    parseCell(text, session.signatures);
  } catch (error) {
    return error instanceof ScriptError && text.trim() !== "" ? error.problems : [];
  }
  const state = session.runs.states.value.find(({ entry }) => entry.id === id);
  return state?.status === "failed" && state.problem ? [placeProblem(state.problem, text, 1)] : [];
}
