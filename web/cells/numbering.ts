import type { CellState } from "../../functions/chain/states.ts";

export function isProse({ entry }: CellState): boolean {
  return entry.cell.command === "prose";
}

/** Cells are counted without the prose between them. */
export function numberOf(states: readonly CellState[], index: number): number {
  return states.slice(0, index + 1).filter((state) => !isProse(state)).length;
}
