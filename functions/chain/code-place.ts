/**
 * A place in a cell's code. A key holds the code without comments and blank lines, so a line is
 * known by its text, and by how many lines above it start with the same.
 */
export type CodePlace = {
  readonly text: string;
  readonly repeat: number;
  /** From 1. */
  readonly column: number;
};

const LONGEST_TEXT = 200;

/** The indexes of the lines that start with a text, but for those in a block comment. */
function linesStarting(code: string, text: string): number[] {
  let isInComment = false;
  return code.split(/\r\n|\r|\n/).flatMap((line, index) => {
    const wasInComment = isInComment;
    isInComment = (isInComment || /^\s*\/\*/.test(line)) && !line.includes("*/");
    return !wasInComment && line.startsWith(text) ? [index] : [];
  });
}

/** Lines and columns count from 1. Without a column, the place is the line's first word. */
export function codePlace(code: string, line: number, column?: number): CodePlace | undefined {
  const text = code.split("\n")[line - 1]?.slice(0, LONGEST_TEXT).trimEnd();
  if (text) {
    const repeat = linesStarting(code, text).filter((index) => index < line - 1).length;
    return { text, repeat, column: column ?? text.search(/\S/) + 1 };
  }
}

/** The index of a place's line in the text of its cell. */
export function lineOfPlace(place: CodePlace, cellText: string): number | undefined {
  return linesStarting(cellText, place.text)[place.repeat];
}
