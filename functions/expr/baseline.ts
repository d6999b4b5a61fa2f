/** How often each value occurs, as one text that rows carry along for `reckon differences`. */
import { ProblemError } from "../chain/problem.ts";
import { toText } from "../table/convert.ts";
import { rankColumn } from "../table/grouping.ts";
import { columnInMemory } from "../table/table.ts";
import { textAt, textVector } from "../table/vector.ts";
import type { ColumnFunction } from "./definition.ts";

/** Each value, in sorted order, with its count. */
export type Baseline = readonly (readonly [string, number])[];

const MOST_CATEGORIES = 1_000;

/** Nothing, if the text is not one. */
export function readBaseline(text: string): Baseline | undefined {
  const isEntry = (entry: unknown) =>
    Array.isArray(entry) && typeof entry[0] === "string" && Number.isInteger(entry[1]) &&
    entry[1] > 0;
  try {
    const entries: unknown = JSON.parse(text);
    const fits = Array.isArray(entries) && entries.length <= MOST_CATEGORIES;
    return fits && entries.every(isEntry) ? entries : undefined;
  } catch {
    return undefined;
  }
}

export const baseline: ColumnFunction = {
  takes: "value",
  help: 'How often each value occurs, as a text such as `[["a",2],["b",1]]`: what ' +
    "`reckon differences` compares with.",
  async compute([operand], rows) {
    const { ids, count } = rows.grouping;
    const column = columnInMemory("", await rows.whole(operand));
    const ranks = await rankColumn(column, ids.length, false);
    if (ranks.count > MOST_CATEGORIES) {
      throw new ProblemError(`A baseline is of ${MOST_CATEGORIES} different values at most.`, {
        subject: "baseline",
      });
    }
    const tallies = Array.from({ length: count }, () => new Map<number, number>());
    ids.forEach((group, row) => {
      tallies[group].set(ranks.ids[row], (tallies[group].get(ranks.ids[row]) ?? 0) + 1);
    });
    const names = toText(ranks.values);
    return textVector(tallies.map((tally) => {
      const entries = [...tally].sort(([one], [other]) => one - other)
        .map(([rank, times]) => [textAt(names, rank), times]);
      return JSON.stringify(entries.filter(([name]) => name !== null));
    }));
  },
};
