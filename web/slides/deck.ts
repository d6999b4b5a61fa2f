/**
 * A workflow as slides. Each command, and each heading of the first two levels, starts a slide, and
 * the prose below belongs to it. The show stops at each presenting line, with the slide's text up
 * to that line. If any line ends in `+`, only those present; else all but those that end in `-`.
 */
import type { Entry } from "../../functions/chain/draft.ts";
import {
  columnsOf,
  type Heading,
  headingOf,
  plainText,
} from "../../functions/script/prose-lines.ts";

export type Slide = {
  /** The id of the cell that starts it. */
  readonly id: string;
  /** The index of the cell whose output it shows. A heading's slide has none. */
  readonly cell?: number;
  /** The headings that it stands under, from the highest. */
  readonly path: readonly string[];
  readonly heading?: Heading;
  readonly lines: string[];
  /** How many of its lines show at each of its stops. */
  readonly stops: number[];
};

type Line = { entry: Entry; index: number; mark?: string; prose?: string };

const PROSE_MARK = /(?<=\S)[ \t]+([+-])[ \t]*$/;

/** A fence has its mark on its first line; a command at the end of any, or before a comment. */
function commandMark(text: string): string | undefined {
  const lines = text.startsWith("```") ? text.split(/[\r\n]/)[0] : text;
  const bare = lines.replace(
    /"(?:[^"\\\n]|\\.)*"|(?<=\s)#.*/g,
    (part) => part[0] === "#" ? "" : "_",
  );
  return /[ \t]([+-])[ \t]*$/m.exec(bare)?.[1];
}

function linesOf(entry: Entry, index: number): Line[] {
  const { command, text, args } = entry.cell;
  if (entry.frozen) {
    return [];
  }
  if (command !== "prose") {
    return [{ entry, index, mark: commandMark(text) }];
  }
  const typed = text.split(/\r\n|\r|\n/);
  return String(args.markdown).split("\n").map((prose, at) => (
    { entry, index, prose, mark: PROSE_MARK.exec(typed[at] ?? "")?.[1] }
  ));
}

export function deckOf(entries: readonly Entry[]): Slide[] {
  const lines = entries.flatMap(linesOf);
  const isChosen = lines.some(({ mark }) => mark === "+");
  const slides: Slide[] = [];
  let above: Heading[] = [];
  lines.forEach(({ entry: { id }, index, mark, prose }, at) => {
    const heading = headingOf(prose ?? "");
    const opens = heading !== undefined && heading.depth <= 2 && !prose?.match(/^[->]/);
    above = above.filter(({ depth }) => depth < (heading?.depth ?? Infinity));
    if (prose === undefined || opens || slides.length === 0) {
      const path = above.map(({ text }) => plainText(text));
      const cell = prose === undefined ? index : undefined;
      slides.push({ id, cell, path, heading: opens ? heading : undefined, lines: [], stops: [] });
    }
    if (heading !== undefined && prose?.startsWith("#")) {
      above.push(heading);
    }
    const slide = slides[slides.length - 1];
    if (prose !== undefined) {
      // Two cells of prose are two paragraphs.
      const parts = slide.lines.length > 0 && lines[at - 1].index !== index;
      slide.lines.push(...parts ? [""] : [], prose);
    }
    const isBlank = prose !== undefined && /^[\s>/-]*$/.test(prose);
    if (!isBlank && (isChosen ? mark === "+" : mark !== "-")) {
      slide.stops.push(slide.lines.length);
    }
  });
  return slides.filter(({ stops }) => stops.length > 0);
}

/** A slide's text at one of its stops; at the last, unless told. */
export function textAt({ lines, stops }: Slide, stop = stops.length - 1): string {
  return lines.slice(0, stops[stop]).join("\n");
}

/** What a table of contents calls a slide. */
export function nameOf(slide: Slide, entries: readonly Entry[]): string {
  const first = columnsOf(textAt(slide)).join("\n").split("\n").map(plainText).find(Boolean);
  const name = first ?? entries[slide.cell ?? 0].cell.text.replace(/`+|\s[+-]\s*$/gm, "");
  return [...name.replace(/\s+/g, " ").trim()].slice(0, 80).join("");
}
