/** Caveats as letters in a table, and notes below it. */
import type { Caveat } from "../../functions/chain/artifacts.ts";
import { causeOf } from "../../functions/chain/caveat-cause.ts";
import type { Artifact, CellState } from "../../functions/chain/states.ts";
import type { ObjectReader } from "../../functions/chain/store.ts";
import type { RunReport } from "../../functions/script/report.ts";
import { printable } from "./terminal.ts";

/** The line of the cell that raised a caveat, which was seen in a column or else in none. */
export type LineOf = (caveat: Caveat, column?: string) => Promise<number>;

/** Finds those lines for an output of a run. */
export function linesOfCauses(
  reader: ObjectReader,
  { states, report }: { states: readonly CellState[]; report: RunReport },
  { hash }: Artifact,
): LineOf | undefined {
  const index = states.findLastIndex(({ output }) => output?.hash === hash);
  const read = (part: string) => reader.read(part);
  return index === -1
    ? undefined
    : async (caveat, column) =>
      report.cells[await causeOf(caveat, index, states, read, column)].line;
}

const LETTERS = "abcdefghijklmnopqrstuvwxyz";
const OTHERS = "*";

export class Footnotes {
  private readonly notes = new Map<string, { letter: string; caveat: Caveat; column?: string }>();
  private hasOthers = false;

  /** The mark for some caveats, such as `[ab]`; for none, no text. */
  mark(caveats: readonly Caveat[] = [], column?: string): string {
    const letters = new Set(caveats.map((caveat) => this.letterOf(caveat, column)));
    return letters.size === 0 ? "" : `[${[...letters].sort().join("")}]`;
  }

  async lines(lineOf?: LineOf): Promise<string[]> {
    const lines: string[] = [];
    for (const { letter, caveat, column } of this.notes.values()) {
      const cause = lineOf ? ` (line ${await lineOf(caveat, column)})` : "";
      lines.push(`[${letter}] ${printable(caveat.message.replace(/\r?\n/g, "↵"))}${cause}`);
    }
    if (this.hasOthers) {
      lines.push(`[${OTHERS}] Other caveats, which the command caveats lists.`);
    }
    return lines.length > 0 ? ["", ...lines] : [];
  }

  private letterOf(caveat: Caveat, column?: string): string {
    const { notes } = this;
    if (!notes.has(caveat.message) && notes.size < LETTERS.length) {
      notes.set(caveat.message, { letter: LETTERS[notes.size], caveat, column });
    }
    this.hasOthers ||= !notes.has(caveat.message);
    return notes.get(caveat.message)?.letter ?? OTHERS;
  }
}
