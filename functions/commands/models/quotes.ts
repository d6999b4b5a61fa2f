/** Finds a model's quote in the text that it was given, though it may have changed some letters. */
import search, { type Match } from "approx-string-match";

export type Place = {
  /** From the mark that `chunk` put before the statement, if there is one. */
  readonly index?: { readonly column: string; readonly value: string };
  /** Code points from the start of the statement; the end is not part of the quote. */
  readonly start: number;
  readonly end: number;
  /** As the source has it. */
  readonly quote: string;
};

/** A text as it is compared, and for each of its units the offset in the original. */
type Folded = { readonly text: string; readonly offsets: readonly number[] };

type Statement = Pick<Place, "index"> & { readonly text: string; readonly folded: Folded };

/** `((statement_id A1:))` and `((chunk_number: 1))` are from `chunk`, `((id: A1)):` from `index`. */
const MARK = /\(\((?:(\w+): ([^\n()]*?):?|([^\s():]+) ([^\n]{0,200}?):)\)\):? ?/g;

const USUAL_MARKS = ["statement_id", "index", "chunk_number"];

const ELLIPSIS = /[([]\s*(?:\.\s*\.\s*\.|…)\s*[)\]]/;

/** The share of a quote's characters that may differ from the source. */
const MOST_ERRORS = 0.2;

const IN_WORD = /[\p{L}\p{M}\p{N}]/u;

/** Scripts without spaces, in which a match is not widened to a whole word. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]/u;

/** Case, the sort of a quotation mark or dash, and the amount of space make no difference. */
function fold(original: string): Folded {
  let text = "";
  const offsets: number[] = [];
  for (const { 0: piece, index } of original.matchAll(/\s+|[^]/gu)) {
    const plain = piece.toLowerCase().replace(/\s+/, " ").replace(/[‘’"“”]/, "'")
      .replace(/[‐-―]/, "-");
    text += plain;
    offsets.push(...Array<number>(plain.length).fill(index));
  }
  return { text, offsets: [...offsets, original.length] };
}

/** Transcribers write `((note: a pause))` too, so a mark must name a column. */
function statementsOf(source: string, columns: readonly string[]): Statement[] {
  const nameOf = (mark: RegExpExecArray) => (mark[1] ?? mark[3]).toLowerCase();
  const marks = [...source.matchAll(MARK)]
    .filter((mark) => USUAL_MARKS.includes(nameOf(mark)) || columns.includes(nameOf(mark)));
  const statements: Omit<Statement, "folded">[] = [{ text: source.slice(0, marks[0]?.index) }];
  marks.forEach((mark, at) => {
    const name = nameOf(mark);
    const own = name === "chunk_number"
      ? undefined
      : { column: name === "index" ? "statement_id" : name, value: mark[2] ?? mark[4] };
    // Of two marks in a row, the first is the statement's and the second a label on its text.
    const outer = statements[at].text === "" ? statements[at].index : undefined;
    const text = source.slice(mark.index + mark[0].length, marks[at + 1]?.index);
    statements.push({ index: outer ?? own, text });
  });
  return statements.map((statement) => ({ ...statement, folded: fold(statement.text) }));
}

function matchesFrom(text: string, section: string, from: number): Match[] {
  return search(text.slice(from), section, Math.floor(MOST_ERRORS * section.length))
    .map(({ start, end, errors }) => ({ start: start + from, end: end + from, errors }));
}

const errorsOf = (chain: readonly Match[]) => chain.reduce((sum, { errors }) => sum + errors, 0);
const spanOf = (chain: readonly Match[]) => chain[chain.length - 1].end - chain[0].start;

/** Fewer errors win, and then the closer start and end. */
function isBetter(chain: readonly Match[], best: readonly Match[] | undefined): boolean {
  return best === undefined ||
    (errorsOf(chain) - errorsOf(best) || spanOf(chain) - spanOf(best)) < 0;
}

/** The best matches of the sections, one after the other. */
function chainIn(text: string, sections: readonly string[]): Match[] | undefined {
  const candidates = sections.map((section) => matchesFrom(text, section, 0));
  if (candidates.some((matches) => matches.length === 0)) {
    return undefined;
  }
  let best: Match[] | undefined;
  for (const first of candidates[0]) {
    const chain = [first];
    for (let at = 1; at < sections.length; at++) {
      const from = chain[at - 1].end;
      const next = candidates[at].find(({ start }) => start >= from) ??
        matchesFrom(text, sections[at], from)[0];
      if (next === undefined) {
        // A later start leaves even less room.
        return best;
      }
      chain.push(next);
    }
    // One section may match at several ends from one start, and the nearest to its length is meant.
    const isSameStart = sections.length === 1 && best !== undefined;
    const misfit = (one: readonly Match[]) => Math.abs(spanOf(one) - sections[0].length);
    if (isSameStart ? misfit(chain) < misfit(best ?? chain) : isBetter(chain, best)) {
      best = chain;
    }
  }
  return best;
}

/** Offsets in the statement. A match with errors may end within a word, or on a space. */
function boundsOf({ text, folded }: Statement, match: Match): [number, number] {
  let start = folded.offsets[match.start];
  let end = folded.offsets[match.end];
  const isInWord = (at: number) =>
    match.errors > 0 && [text[at - 1], text[at]]
      .every((letter = " ") => IN_WORD.test(letter) && !UNSPACED.test(letter));
  while (isInWord(start)) {
    start--;
  }
  while (isInWord(end)) {
    end++;
  }
  const words = text.slice(start, end);
  return [end - words.trimStart().length, start + words.trimEnd().length];
}

function sectionsOf(quote: string): string[] {
  // Marks around the whole, and dots at its ends, are the model's and not the speaker's.
  const bare = quote.replace(MARK, "").trim().replace(/^["“]([^"“”]*)["”]$/, "$1")
    .replace(/^(?:\.{3}|…)|(?:\.{3}|…)$/g, "");
  return bare.split(ELLIPSIS).map((section) => fold(section.trim()).text)
    .filter((section) => section !== "");
}

/**
 * Prepares a text once, for all the quotes from it. A quote must lie within one statement.
 * `columns` are the names, in lower case, that a mark may have.
 */
export function quoteFinder(
  source: string,
  columns: readonly string[] = [],
): (quote: string) => Place | undefined {
  const statements = statementsOf(source, columns);
  return (quote) => {
    const sections = sectionsOf(quote);
    let best: { statement: Statement; chain: Match[] } | undefined;
    for (const statement of sections.length === 0 ? [] : statements) {
      const chain = chainIn(statement.folded.text, sections);
      best = chain && isBetter(chain, best?.chain) ? { statement, chain } : best;
    }
    if (best === undefined) {
      return undefined;
    }
    const { statement, chain } = best;
    const bounds = chain.map((match) => boundsOf(statement, match));
    const pointsTo = (offset: number) => [...statement.text.slice(0, offset)].length;
    return {
      index: statement.index,
      start: pointsTo(bounds[0][0]),
      end: pointsTo(bounds[bounds.length - 1][1]),
      quote: bounds.map(([start, end]) => statement.text.slice(start, end)).join(" (...) "),
    };
  };
}
