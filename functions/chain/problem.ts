import { type CodePlace, lineOfPlace } from "./code-place.ts";

/** What went wrong, in words for the person who can mend it. */
export type Problem = {
  readonly message: string;
  /** What to do about it. */
  readonly mend?: string;
  /** The word of the cell's text that is at fault. A key holds no positions, so this stands in. */
  readonly subject?: string;
  /** In a code cell, the place that is at fault. */
  readonly at?: CodePlace;
  /** The end of what a code cell printed before it failed. */
  readonly printed?: string;
};

/** A problem with its place in a workflow's text. Lines and columns count from 1. */
export type PlacedProblem = Problem & { readonly line: number; readonly column: number };

/** An error that is the user's to mend. It is shown as it is, and never with a stack. */
export class ProblemError extends Error {
  readonly problem: Problem;

  constructor(message: string, details: Omit<Problem, "message"> = {}) {
    super(message);
    this.problem = { message, ...details };
  }
}

/** This host cannot run a cell that another may. The cell stays ready, and has not failed. */
export class DeclinedError extends ProblemError {}

/** The place of an offset in a text whose first line has the given number. */
export function placeAt(
  text: string,
  offset: number,
  firstLine = 1,
): { line: number; column: number } {
  const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
  const last = lines[lines.length - 1];
  return { line: firstLine + lines.length - 1, column: [...last].length + 1 };
}

/** Places a problem at its subject in a cell's text, or else at the start of the cell. */
export function placeProblem(problem: Problem, text: string, firstLine: number): PlacedProblem {
  const index = problem.at && lineOfPlace(problem.at, text);
  if (problem.at !== undefined && index !== undefined) {
    return { ...problem, line: firstLine + index, column: problem.at.column };
  }
  return { ...problem, ...placeAt(text, findWord(text, problem.subject ?? ""), firstLine) };
}

function findWord(text: string, word: string): number {
  if (word === "") {
    return 0;
  }
  const inWord = /[\p{L}\p{N}_]/u;
  for (let at = text.indexOf(word, 1); at !== -1; at = text.indexOf(word, at + 1)) {
    if (!inWord.test(text[at - 1]) && !inWord.test(text[at + word.length] ?? "")) {
      return at;
    }
  }
  return 0;
}

export function describeProblem(problem: Problem | PlacedProblem): string {
  const place = "line" in problem ? `line ${problem.line}, column ${problem.column}: ` : "";
  const mend = problem.mend === undefined ? "" : ` ${problem.mend}`;
  return place + problem.message + mend;
}
