/** Cells to workflow text: the very text they were parsed from, unless an edit has moved them. */
import type { Draft, Entry } from "../chain/draft.ts";

const LINE_BREAK = /\r\n|\r|\n/;
const FENCE = "```";

export function printScript(draft: Draft): string {
  const cells = draft.entries.map((entry, index) =>
    gapBefore(entry, draft.entries[index - 1]) + entry.cell.text
  );
  const last = draft.entries.at(-1);
  const closes = last?.frozen ?? false;
  const fits = countFences(draft.end) % 2 === Number(closes) &&
    (last === undefined || /^(?:[\r\n]|$)/.test(draft.end));
  return cells.join("") + (fits ? draft.end : closes ? `\n${FENCE}\n` : "\n");
}

/** The line on which each cell starts, counted from 1. */
export function lineNumbers(draft: Draft): number[] {
  let line = 1;
  return draft.entries.map((entry, index) => {
    const start = line + countBreaks(gapBefore(entry, draft.entries[index - 1]));
    line = start + countBreaks(entry.cell.text);
    return start;
  });
}

/** The stored gap if it still reads back as the same cells; after an edit it may not. */
function gapBefore(entry: Entry, above: Entry | undefined): string {
  const splits = entry.frozen && above?.frozen === true && entry.apart === true;
  const fences = splits ? 2 : Number(entry.frozen !== (above?.frozen ?? false));
  // Two stretches of prose on adjacent lines would be read as one cell.
  const needsBlank = fences === 0 && isParagraph(entry) && isParagraph(above);
  const gap = entry.gap ?? (above === undefined ? "" : "\n");
  const found = countFences(gap);
  const fencesFit = entry.frozen && above?.frozen
    ? (found > 0) === splits && found % 2 === 0
    : found % 2 === fences;
  const standsAlone = above === undefined || (
    /^[\r\n]/.test(gap) && countBreaks(gap) > Number(needsBlank) &&
    (/[\r\n]$/.test(gap) || found > 0 || /^[#`]/.test(above.cell.text))
  );
  if (fencesFit && standsAlone) {
    return gap;
  }
  const start = above === undefined ? "" : needsBlank ? "\n\n" : "\n";
  return start + `${FENCE}\n`.repeat(fences);
}

function isParagraph(entry: Entry | undefined): boolean {
  return /^[->]/.test(entry?.cell.text ?? "");
}

function countBreaks(text: string): number {
  return text.split(LINE_BREAK).length - 1;
}

function countFences(gap: string): number {
  return gap.split(LINE_BREAK).filter((line) => line.includes(FENCE)).length;
}
