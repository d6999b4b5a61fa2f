import type { Cell } from "../../../functions/chain/objects.ts";
import { describeProblem, ProblemError } from "../../../functions/chain/problem.ts";
import { parseCell } from "../../../functions/script/parse.ts";
import type { Signatures } from "../../../functions/script/signature.ts";
import { type Filled, textOfForm } from "../forms/filled.ts";

/** A cell as it is being written, in a form or as text. It need not parse. */
export type Sketch = {
  readonly id: string;
  /** The cell above, for when this one is not in the draft. */
  readonly after: string | null;
  /** The text of the cell that it replaces. */
  readonly over?: string;
  readonly content: string | Filled;
};

/** It would parse, and a new code cell would fail before its first key. */
const EMPTY_FENCE = /^```[\w-]+\n\s*```$/;

/** The cell that a sketch describes, or else what it lacks. */
export function cellOfSketch(
  content: Sketch["content"],
  signatures: Signatures,
): { cell?: Cell; problem?: string } {
  try {
    const text = typeof content === "string" ? content : textOfForm(content, signatures);
    if (text.trim() === "" || EMPTY_FENCE.test(text)) {
      return { problem: "It is empty." };
    }
    return { cell: parseCell(text, signatures) };
  } catch (error) {
    if (!(error instanceof ProblemError)) {
      throw error;
    }
    // A form shows no text, so a place in it would mean nothing.
    const { message, mend } = error.problem;
    return { problem: describeProblem({ message, mend }) };
  }
}
