import { type Entry, newCellId } from "../chain/draft.ts";
import type { Cell } from "../chain/objects.ts";
import { commonSubsequence } from "../chain/subsequence.ts";

type Pairs = Map<number, number>;

/**
 * Gives each cell of an edited text the id that it had before. Cells that are unchanged and in
 * order anchor the rest: then come cells that moved, and last those rewritten where they stood.
 */
export function matchIds(before: readonly Entry[], after: readonly Cell[]): string[] {
  const anchors = commonSubsequence(
    before.map((entry) => entry.cell.text),
    after.map((cell) => cell.text),
  );
  const pairs: Pairs = new Map(anchors);
  const taken = new Set(pairs.values());

  function pairUp(isSame: (old: Cell, cell: Cell) => boolean, nearby: boolean): void {
    after.forEach((cell, index) => {
      if (pairs.has(index)) {
        return;
      }
      const [from, to] = nearby ? gapAround(anchors, index, before.length) : [0, before.length];
      for (let old = from; old < to; old++) {
        if (!taken.has(old) && isSame(before[old].cell, cell)) {
          pairs.set(index, old);
          taken.add(old);
          return;
        }
      }
    });
  }

  pairUp((old, cell) => old.text === cell.text, false);
  pairUp((old, cell) => old.command === cell.command, true);
  pairUp((old, cell) => old.inert === cell.inert, true);
  return after.map((_, index) => before[pairs.get(index) ?? -1]?.id ?? newCellId());
}

/** The old positions between the anchors on either side of a new position. */
function gapAround(anchors: Pairs, index: number, count: number): [number, number] {
  let from = 0;
  for (const [position, old] of anchors) {
    if (position > index) {
      return [from, old];
    }
    from = old + 1;
  }
  return [from, count];
}
