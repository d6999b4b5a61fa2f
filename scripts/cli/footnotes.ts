/** Caveats as letters in a table, and notes below it. */
import type { Caveat } from "../../functions/chain/artifacts.ts";
import { printable } from "./terminal.ts";

/** The line of the cell that raised a caveat, which was seen in a column or else in none. */
export type LineOf = (caveat: Caveat, column?: string) => Promise<number>;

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
