/** What follows `repeat ::`: a command with `((lists of values))`, and the commands it stands for. */
import { Scanner, SyntaxProblem } from "./scanner.ts";
import type { Invocation, Variants } from "./signature.ts";

export const MOST_VARIANTS = 200;

const LIST = /\(\(((?:"(?:[^"\\]|\\.)*"|[^()"])+)\)\)/g;

/** The rest of the cell without its comments, and with one space wherever it has any. */
function readPlainly(scanner: Scanner): string {
  let text = "";
  for (let end = scanner.skip(); !scanner.atEnd(); end = scanner.offset) {
    const start = scanner.offset;
    if (scanner.quoted() === undefined) {
      scanner.match(/[^\s"“`]+/y);
    }
    text += (start > end ? " " : "") + scanner.text.slice(start, scanner.offset);
  }
  return text;
}

function valuesIn(list: string): string[] {
  const scanner = new Scanner(list);
  const values: string[] = [];
  while (!scanner.atEnd()) {
    values.push(scanner.quoted() ?? scanner.match(/\S+/y) ?? "");
  }
  return values;
}

/** Every choice of one value from each list. The last list changes fastest. */
function combinations(lists: readonly string[][]): string[][] {
  return lists.reduce<string[][]>(
    (starts, list) => starts.flatMap((start) => list.map((value) => [...start, value])),
    [[]],
  );
}

export function readVariants(scanner: Scanner, parse: (text: string) => Invocation): Variants {
  const start = scanner.skip();
  const text = readPlainly(scanner);
  const lists = Array.from(text.matchAll(LIST), (match) => valuesIn(match[1]));
  const count = lists.reduce((product, list) => product * list.length, 1);
  if (lists.length === 0 || count === 0) {
    const mend = "For example: repeat :: filter ((1-3 4-6))";
    throw new SyntaxProblem(start, "repeat needs a list of values in double brackets.", mend);
  }
  if (count > MOST_VARIANTS) {
    const message = `These lists make ${count} commands, and ${MOST_VARIANTS} is the most.`;
    throw new SyntaxProblem(start, message, "Use fewer values, or group by a column.");
  }
  const runs = combinations(lists).map((values) => {
    let next = 0;
    const filled = text.replace(LIST, () => values[next++]);
    try {
      return { values, invocation: parse(filled) };
    } catch (error) {
      if (!(error instanceof SyntaxProblem)) {
        throw error;
      }
      throw new SyntaxProblem(start, `In "${filled}": ${error.message}`, error.problem.mend);
    }
  });
  return { text, runs };
}
