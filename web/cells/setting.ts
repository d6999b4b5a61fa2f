/** What an output knows of its surroundings. */
import { createContext } from "preact";
import type { CellState } from "../../functions/chain/states.ts";

/** The cell that shows it, from which the cause of a caveat is sought. */
export const PlaceContext = createContext<
  { readonly states: readonly CellState[]; readonly index: number } | undefined
>(undefined);

export type Medium = {
  /** How many rows a long table shows at first. */
  readonly rows: number;
  /** Nothing can be scrolled to or tapped, so everything is shown at once. */
  readonly isPaper?: boolean;
};

export const MediumContext = createContext<Medium>({ rows: 5 });
