/** What follows `repeat ::`: a command with `((lists of values))`, and the commands it stands for. */
import { quote, Scanner, SyntaxProblem, TemplateWanted } from "./scanner.ts";
import type { Invocation, Variants } from "./signature.ts";

export const MOST_VARIANTS = 200;
const MOST_LISTS = 20;

/** Each run parses the text anew, and holds its own copy of the arguments. */
const LONGEST_TEXT = 20_000;

const LIST = /\(\(((?:"(?:[^"\\]|\\.)*"|[^()"])+)\)\)/g;

const LIST_OF_TAGS = /\[\(\(([^()[\]"]+)\)\)\]/g;

/** `[((one other))]` means `(([one] [other]))`, and `text` is the cell written that way. */
export class TagsListed extends SyntaxProblem {
  readonly text: string;

  constructor(offset: number, text: string) {
    const mend = "Give each its own brackets: (([one] [other]))";
    super(offset, "A template's name cannot be made from a list here.", mend);
    this.text = text.replace(LIST_OF_TAGS, (_, names) => `((${names.replace(/\S+/g, "[$&]")}))`);
  }
}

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

type Parse = (text: string) => Invocation;

type Value = { readonly text: string; readonly isQuoted?: boolean };

/** Quotes only hold a value together. Backticks are kept, since they make it a column's name. */
function valuesIn(list: string): Value[] {
  const scanner = new Scanner(list);
  const values: Value[] = [];
  while (!scanner.atEnd()) {
    const name = scanner.match(/`[^`]*`/y);
    const quoted = name === undefined ? scanner.quoted() : undefined;
    const text = name ?? quoted ?? scanner.match(/\S+/y) ?? "";
    values.push({ text, isQuoted: quoted !== undefined });
  }
  return values;
}

/** Every choice of one value from each list. The last list changes fastest. */
function combinations(lists: readonly Value[][]): Value[][] {
  return lists.reduce<Value[][]>(
    (starts, list) => starts.flatMap((start) => list.map((value) => [...start, value])),
    [[]],
  );
}

/** The tag at which the parser stops in a text, if it does. */
function tagIn(text: string, parse: Parse): TemplateWanted | undefined {
  try {
    parse(text);
  } catch (error) {
    if (!(error instanceof SyntaxProblem)) {
      throw error;
    }
    return error instanceof TemplateWanted ? error : undefined;
  }
}

/**
 * Gives the text with values in place of its lists. Where one text is expected, as after `title=`,
 * a value keeps its quotes. The parser tells where that is, when it is shown a tag in that place.
 */
function fillerOf(text: string, lists: readonly Value[][], parse: Parse) {
  const takesText: boolean[] = [];
  const fill = (values: readonly Value[]) => {
    let list = -1;
    return text.replace(LIST, () => {
      const value = values[++list];
      return value.isQuoted && takesText[list] ? quote(value.text) : value.text;
    });
  };
  const firsts = lists.map(([first]) => first);
  for (const [at, values] of lists.entries()) {
    const isAsked = values.some(({ isQuoted }) => isQuoted);
    const wanted = isAsked ? tagIn(fill(firsts.with(at, { text: "[?]" })), parse) : undefined;
    takesText.push(wanted?.tag === "?" && wanted.isText);
  }
  return fill;
}

/** A repeat within a repeat would multiply the runs past any limit. */
function unnested(parse: Parse): Parse {
  return (text) => {
    if (text.includes("((") && /\brepeat\b/i.test(text)) {
      throw new SyntaxProblem(0, "repeat cannot repeat itself.", "Give it several lists.");
    }
    return parse(text);
  };
}

export function readVariants(scanner: Scanner, parseAny: Parse): Variants {
  const parse = unnested(parseAny);
  const start = scanner.skip();
  const text = readPlainly(scanner);
  if (text.length > LONGEST_TEXT) {
    throw new SyntaxProblem(start, `repeat takes a command of ${LONGEST_TEXT} characters at most.`);
  }
  const lists = Array.from(text.matchAll(LIST), (match) => valuesIn(match[1]));

  /** A template is filled in where the cell has its tag. In a list it is one value. */
  function inCell(wanted: TemplateWanted): SyntaxProblem {
    const tag = `[${wanted.tag}]`;
    const offset = scanner.text.indexOf(tag, start);
    const isListed = lists.flat().some((value) => value.text === tag);
    if (offset === -1) {
      return new TagsListed(start, scanner.text);
    }
    return isListed
      ? new TemplateWanted(offset, wanted.tag, true)
      : new TemplateWanted(offset, wanted.tag, wanted.isText, wanted.lead);
  }

  const count = lists.reduce((product, list) => product * list.length, 1);
  if (lists.length === 0 || count === 0) {
    const wanted = tagIn(text, parse);
    const message = "repeat needs a list of values in double brackets.";
    const mend = "For example: repeat :: filter ((1-3 4-6))";
    throw wanted ? inCell(wanted) : new SyntaxProblem(start, message, mend);
  }
  if (count > MOST_VARIANTS || lists.length > MOST_LISTS) {
    const message = `repeat takes ${MOST_LISTS} lists and makes ${MOST_VARIANTS} commands at most.`;
    throw new SyntaxProblem(start, message, "Use fewer values, or group by a column.");
  }
  const fill = fillerOf(text, lists, parse);
  const runs = combinations(lists).map((values) => {
    const filled = fill(values);
    try {
      return { values: values.map((value) => value.text), invocation: parse(filled) };
    } catch (error) {
      if (!(error instanceof SyntaxProblem)) {
        throw error;
      }
      throw error instanceof TemplateWanted
        ? inCell(error)
        : new SyntaxProblem(start, `In "${filled}": ${error.message}`, error.problem.mend);
    }
  });
  return { text, runs };
}
