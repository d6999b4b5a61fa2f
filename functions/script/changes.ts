/** The changes that an `edit` cell holds. They are replayed in order, each on what the last left. */
import type { ColumnType } from "../chain/artifacts.ts";
import type { PlainValue } from "../chain/page.ts";
import type { Assignment } from "./signature.ts";

/** A row, by the values that it has in some columns. */
export type RowReference = {
  readonly values: readonly { readonly column: string; readonly value: PlainValue }[];
  /** Which it is, from 1, where several rows have these values. */
  readonly occurrence?: number;
};

/** A place among rows, or among columns. */
export type Place<Neighbour> =
  | { readonly at: "first" | "last" }
  | { readonly at: "before" | "after"; readonly of: Neighbour };

export type Change =
  | { readonly do: "set"; readonly values: readonly Assignment[]; readonly row: RowReference }
  | {
    readonly do: "insert row";
    readonly values: readonly Assignment[];
    readonly place?: Place<RowReference>;
  }
  | { readonly do: "delete row"; readonly row: RowReference }
  | { readonly do: "move row"; readonly row: RowReference; readonly place: Place<RowReference> }
  | {
    readonly do: "insert column";
    readonly column: string;
    /** Without one, the column takes the type of the values that it is given. */
    readonly type?: ColumnType;
    readonly place?: Place<string>;
  }
  | { readonly do: "delete column"; readonly column: string }
  | { readonly do: "move column"; readonly column: string; readonly place: Place<string> }
  | { readonly do: "rename column"; readonly column: string; readonly into: string };

/** The rows that a change refers to. */
export function referencesIn(change: Change): RowReference[] {
  const place = change.do === "insert row" || change.do === "move row" ? change.place : undefined;
  return [..."row" in change ? [change.row] : [], ...place && "of" in place ? [place.of] : []];
}
