/** Free text in a command, such as what a model is told: words, lines and templates. */
import type { Reading, Syntax } from "./argument-syntax.ts";
import { isIdentifier, quote, type Scanner, SyntaxProblem, TemplateWanted } from "./scanner.ts";

/** Stands before a template's text, whose quotes are then known not to be the writer's. */
const INSET = "\uFDD0";

/** Only a name is a tag here, so `[a, b]` is text. `repeat` tries its lists with `[?]`. */
const TAG = /\[(?:[\p{L}\p{N}_][\p{L}\p{N}_|.-]*|\?)\]/uy;

const BRACKETED_OPTION = /\[[a-z_]+=[^\s[\]]*\]/y;
const PIECE = /[^\s"[\uFDD0]+|\[/y;

function readPiece(scanner: Scanner, startsWord: boolean): string {
  const start = scanner.skip();
  if (scanner.symbol(INSET)) {
    return scanner.quoted() ?? "";
  }
  const tag = scanner.match(TAG);
  if (tag !== undefined) {
    throw new TemplateWanted(start, tag.slice(1, -1), true, INSET);
  }
  const option = scanner.match(BRACKETED_OPTION);
  if (option !== undefined) {
    const mend = `Write ${option.slice(1, -1)}, or put it in quotes if it is text.`;
    throw new SyntaxProblem(start, "An option takes no brackets.", mend);
  }
  // Within a word, only a double quote opens a quotation: the others are apostrophes.
  if (!((startsWord || scanner.text[start] === '"') && scanner.quoted() !== undefined)) {
    scanner.match(PIECE) ?? scanner.expected("some words");
  }
  return scanner.text.slice(start, scanner.offset).replaceAll("\r\n", "\n");
}

/** One quoted text; or words up to the next option, which keep their quotes and line breaks. */
function readPassage({ scanner, atStop }: Reading): string {
  const start = scanner.skip();
  const whole = scanner.quoted();
  if (whole !== undefined && atStop()) {
    return whole;
  }
  scanner.offset = start;
  let text = readPiece(scanner, true);
  while (true) {
    const end = scanner.offset;
    const gap = scanner.text.slice(end, scanner.skip());
    if (scanner.atEnd() || (gap !== "" && atStop())) {
      return text;
    }
    text += (/[\r\n]/.test(gap) ? "\n" : gap && " ") + readPiece(scanner, gap !== "");
  }
}

/** A passage of one word stands for the stored text or the parameter of that name, if there is one. */
export function nameIn(passage: string): string | undefined {
  return isIdentifier(passage) ? passage : undefined;
}

export const PASSAGE_SYNTAX: Syntax<string> = { read: readPassage, print: (text) => quote(text) };
