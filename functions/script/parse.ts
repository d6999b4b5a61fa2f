/** Workflow text to cells. Every character lands in a cell's text or in a gap between two. */
import { type Draft, EMPTY_DRAFT, type Entry } from "../chain/draft.ts";
import type { Cell } from "../chain/objects.ts";
import { placeAt, type PlacedProblem, ProblemError } from "../chain/problem.ts";
import { suggest } from "../chain/suggest.ts";
import { expandCell, type Expander } from "./expansion.ts";
import { readFence } from "./fence.ts";
import { matchIds } from "./identity.ts";
import { readInvocation } from "./invocation.ts";
import { printScript } from "./print.ts";
import { Scanner, SyntaxProblem } from "./scanner.ts";
import type { Invocation, Signatures } from "./signature.ts";

const LONGEST_SCRIPT = 1_000_000;
export const MOST_CELLS = 2_000;

/** A text that does not parse, with every place where it does not. */
export class ScriptError extends ProblemError {
  readonly problems: readonly PlacedProblem[];

  constructor(problems: readonly PlacedProblem[]) {
    super(problems[0].message, problems[0]);
    this.problems = problems;
  }
}

/** A stretch of the text that is one cell. */
type Block = { start: number; end: number; frozen: boolean; apart?: true };

type Known = Expander["known"];

type Line = { readonly start: number; readonly end: number; readonly text: string };

const BARE_FENCE = /^\uFEFF?`{3,}[ \t]*$/;
const TAGGED_FENCE = /^(`{3,})[ \t]*([^\s`]+)/;
const PROSE_LINE = /^[->]/;

/** The draft that a text describes. Cells keep their ids, and files stay, from the draft edited. */
export function parseScript(
  text: string,
  signatures: Signatures,
  edited: Draft,
  known: Known = edited.entries.map(({ cell }) => cell),
): Draft {
  const expander = expanderFor(signatures, known);
  const problems: PlacedProblem[] = [];
  const report = (error: unknown, start: number) => {
    if (!(error instanceof SyntaxProblem)) {
      throw error;
    }
    problems.push({ ...error.problem, ...placeAt(text, start + error.offset) });
  };
  const entries: Omit<Entry, "id">[] = [];
  let end = 0;
  try {
    for (const block of splitBlocks(text)) {
      const gap = text.slice(end, block.start);
      const usual = end === 0 ? "" : "\n";
      end = block.end;
      try {
        const cell = expandCell(text.slice(block.start, block.end), expander);
        const { frozen, apart } = block;
        entries.push({ cell, frozen, apart, gap: gap === usual ? undefined : gap });
      } catch (error) {
        report(error, block.start);
      }
    }
  } catch (error) {
    report(error, 0);
  }
  if (problems.length > 0) {
    throw new ScriptError(problems);
  }
  return asEditOf(edited, { entries, end: text.slice(end) });
}

/** Parsed cells with the ids that they have in the draft edited, and with its files. */
export function asEditOf(
  edited: Draft,
  { entries, end }: { readonly entries: readonly Omit<Entry, "id">[]; readonly end: string },
): Draft {
  const ids = matchIds(edited.entries, entries.map((entry) => entry.cell));
  return {
    entries: entries.map((entry, index) => ({ ...entry, id: ids[index] })),
    end,
    files: edited.files,
  };
}

/** Parses the text of exactly one cell. */
export function parseCell(text: string, signatures: Signatures, known: Known = []): Cell {
  const { entries } = parseScript(text.trim(), signatures, EMPTY_DRAFT, known);
  if (entries.length !== 1 || entries[0].frozen) {
    const message = `A cell holds one command, but this text holds ${entries.length}.`;
    throw new ScriptError([{ message, line: 1, column: 1 }]);
  }
  return entries[0].cell;
}

/** Refuses a draft that edits have made too large to be read back as text. */
export function checkSize(draft: Draft): Draft {
  if (draft.entries.length > MOST_CELLS || printScript(draft).length > LONGEST_SCRIPT) {
    throw new ProblemError(
      `A workflow holds ${MOST_CELLS} cells and ${LONGEST_SCRIPT} characters at most.`,
    );
  }
  return draft;
}

function splitLines(text: string): Line[] {
  return Array.from(text.matchAll(/[^\r\n]+/g), (match) => {
    const start = match.index === 0 && text[0] === "\uFEFF" ? 1 : match.index;
    const end = match.index + match[0].length;
    return { start, end, text: text.slice(start, end) };
  }).filter((line) => line.text.trim() !== "");
}

function splitBlocks(text: string): Block[] {
  if (text.length > LONGEST_SCRIPT) {
    throw new SyntaxProblem(0, `A workflow's text holds ${LONGEST_SCRIPT} characters at most.`);
  }
  const lines = splitLines(text);
  const blocks: Block[] = [];
  let fence: Line | undefined;
  let afterFence = false;
  // The block that an indented line would continue.
  let open: Block | undefined;
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index];
    if (BARE_FENCE.test(line.text)) {
      fence = fence === undefined ? line : undefined;
      afterFence = true;
      open = undefined;
      continue;
    }
    if (open !== undefined && continues(text, open, line)) {
      open.end = line.end;
      continue;
    }
    const frozen = fence !== undefined;
    const apart = (frozen && afterFence && blocks.at(-1)?.frozen) || undefined;
    const indent = line.text.length - line.text.trimStart().length;
    const block = { start: line.start + indent, end: line.end, frozen, apart };
    const opening = TAGGED_FENCE.exec(line.text.trimStart());
    if (opening !== null) {
      index = closingLine(lines, index, opening[1]);
      block.end = lines[index].end;
    }
    if (blocks.push(block) > MOST_CELLS) {
      throw new SyntaxProblem(line.start, `A workflow holds ${MOST_CELLS} cells at most.`);
    }
    open = opening === null && text[block.start] !== "#" ? block : undefined;
    afterFence = false;
  }
  if (fence !== undefined) {
    throw unclosed(fence);
  }
  return blocks;
}

function continues(text: string, open: Block, line: Line): boolean {
  const isNextLine = /^(?:\r\n|\r|\n)$/.test(text.slice(open.end, line.start));
  return /^\s/.test(line.text) ||
    (isNextLine && PROSE_LINE.test(text[open.start]) && PROSE_LINE.test(line.text));
}

function closingLine(lines: readonly Line[], opening: number, ticks: string): number {
  for (let index = opening + 1; index < lines.length; index++) {
    if (BARE_FENCE.test(lines[index].text) && lines[index].text.startsWith(ticks)) {
      return index;
    }
  }
  throw unclosed(lines[opening]);
}

function unclosed(line: Line): SyntaxProblem {
  return new SyntaxProblem(line.start, "This fence is never closed.", "Add a line of ``` below.");
}

/** Whether a cell holds a template or a procedure, which parsing may use again. */
export function carriesText({ command, templates }: Known[number]): boolean {
  return templates !== undefined || command === "call";
}

function expanderFor(signatures: Signatures, known: Known): Expander {
  return {
    signatures,
    known: known.filter(carriesText),
    invocationOf: (text) => invocationOf(text, signatures),
    split: (script) =>
      splitBlocks(script).filter(({ frozen }) => !frozen).map(({ start, end }) =>
        script.slice(start, end)
      ),
  };
}

function invocationOf(text: string, signatures: Signatures): Invocation {
  if (text.startsWith("#") || PROSE_LINE.test(text)) {
    const markdown = text.replace(/\r\n?/g, "\n").replace(/(?<=\S)[ \t]+[+-][ \t]*$/gm, "");
    return { command: "prose", args: { markdown } };
  }
  const opening = TAGGED_FENCE.exec(text);
  if (opening === null) {
    return readInvocation(new Scanner(text), signatures);
  }
  const tag = opening[2].toLowerCase();
  const signature = signatures.find((candidate) => candidate.fences?.includes(tag));
  if (signature === undefined) {
    const tags = signatures.flatMap((candidate) => candidate.fences ?? []);
    const mend = suggest(tag, tags, "languages") ?? "A fence without a tag freezes its cells.";
    throw new SyntaxProblem(opening[1].length, `Cairn cannot run "${tag}" code.`, mend);
  }
  return { command: signature.name, args: readFence(text, opening[0].length, signature) };
}
