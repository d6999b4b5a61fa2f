/** A document as a table: a row a page, or a row for each statement that a pattern marks off. */
import { counted } from "../chain/counted.ts";
import type { Message } from "../chain/objects.ts";
import { ProblemError } from "../chain/problem.ts";
import re2 from "../expr/re2.cts";
import { type Column, columnInMemory, type Workspace } from "../table/table.ts";
import { constant, textVector } from "../table/vector.ts";
import type { Reading, ReadOptions } from "./assemble.ts";

export const SOURCE_ID = "source_id";
export const STATEMENT_ID = "statement_id";

const NO_TEXT = [{ code: "unparsable", message: "The page has no text. It may be a picture." }];

/** What holding a statement costs, beyond its text. */
const STATEMENT_BYTES = 100;

const NAMED_SPLITS: ReadonlyMap<string, (text: string) => string[]> = new Map([
  ["none", (text) => [text]],
  ["line", (text) => text.split("\n")],
  ["paragraph", (text) => text.split(/\n(?:[^\S\n]*\n)+/)],
]);

/** Serial numbers as text of one width, so that they sort as they count. */
export function statementIds(rows: number): Column {
  const width = Math.max(4, String(rows).length);
  const ids = Array.from({ length: rows }, (_, row) => String(row + 1).padStart(width, "0"));
  return columnInMemory(STATEMENT_ID, textVector(ids));
}

export function readStatements(
  pages: readonly string[],
  { name = "", split = "page", keep }: ReadOptions,
  workspace: Workspace,
): Reading {
  const messages: Message[] = [];
  const warn = (text: string) => messages.push({ level: "warning", text });
  const tidy = pages.map((page) => page.replace(/\r\n?/g, "\n").replace(/\n$/, ""));
  const isByPage = split.toLowerCase() === "page";
  const named = NAMED_SPLITS.get(split.toLowerCase());
  const pieces = isByPage
    ? tidy
    : named?.(tidy.join("\n")) ?? splitAt(split, keep, tidy.join("\n"));
  workspace.reserve(STATEMENT_BYTES * pieces.length);
  // An empty page keeps its row, so that a statement's number is its page's.
  const texts = pieces.map((piece) => piece.trim() || null).filter((text) => isByPage || text);
  if (!isByPage && named === undefined && pieces.length === 1) {
    warn("The pattern of split= matches nowhere, so the whole text is one statement.");
  }
  const blanks = tidy.flatMap((page, index) => page.trim() === "" ? [index] : []);
  if (blanks.length > 0) {
    warn(
      `Found no text on ${counted(blanks.length, "page")}, the first being page ${
        blanks[0] + 1
      }. ` +
        "Text in a picture, such as a scan, is not read.",
    );
  }
  const isMarked = isByPage && blanks.length > 0;
  const caveats = isMarked ? new Map(blanks.map((row) => [row, NO_TEXT])) : undefined;
  const columns = [
    columnInMemory("text", { ...textVector(texts), caveats }),
    columnInMemory(SOURCE_ID, constant("text", name, texts.length)),
    statementIds(texts.length),
  ];
  const found = isByPage ? ["split=page"] : [];
  return { table: { rows: texts.length, columns }, found, messages, isDocument: true };
}

function splitAt(source: string, keep: ReadOptions["keep"], text: string): string[] {
  const RE2JS = re2();
  let matcher;
  try {
    matcher = RE2JS.compile(source, RE2JS.MULTILINE).matcher(text);
  } catch (error) {
    const cause = error instanceof Error
      ? error.message.replace(/^error parsing regexp: /, "")
      : "";
    throw new ProblemError(`split= is not a regular expression: ${cause}.`, {
      mend: "Give one, or else page, paragraph, line or none.",
      subject: "split",
    });
  }
  const pieces: string[] = [];
  let from = 0;
  while (matcher.find()) {
    pieces.push(text.slice(from, keep === "end" ? matcher.end() : matcher.start()));
    from = keep === "start" ? matcher.start() : matcher.end();
  }
  return [...pieces, text.slice(from)];
}
