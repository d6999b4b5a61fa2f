/** What the API tells of a table to those who look through it: a page of rows, and a profile. */
import type { Caveat, ColumnType } from "./artifacts.ts";

/** Missing is null. Dates are ISO 8601 text, and an infinite number is `Infinity` as text. */
export type PlainValue = null | boolean | number | string;

export type PageColumn = {
  readonly name: string;
  readonly type: ColumnType;
  /** Its place in the table, from 0. */
  readonly position: number;
  readonly caveats?: readonly Caveat[];
};

export type PageRow = {
  /** Its place in the table as stored, from 0. */
  readonly position: number;
  /** One for each of the page's columns. */
  readonly values: readonly PlainValue[];
  /** The caveats on the whole row. */
  readonly caveats?: readonly Caveat[];
  /** The caveats on single values, by their index in `values`. */
  readonly marks?: Readonly<Record<number, readonly Caveat[]>>;
  /** Which it is, from 1, of the rows with these very values. Only if asked for, and it has twins. */
  readonly occurrence?: number;
};

export type RowPage = {
  /** How many rows there are to page through, after filtering. */
  readonly total: number;
  /** The rows and columns of the whole table. */
  readonly height: number;
  readonly width: number;
  readonly offset: number;
  /** The caveats on the whole table. */
  readonly caveats?: readonly Caveat[];
  readonly columns: readonly PageColumn[];
  readonly rows: readonly PageRow[];
};

/** The values from `from` up to `to`. Only the last bin includes its `to`. */
export type Bin = { readonly from: PlainValue; readonly to: PlainValue; readonly count: number };

export type ColumnProfile = PageColumn & {
  readonly missing: number;
  /** Not counting missing. */
  readonly distinct: number;
  /** How many of its values have a caveat. */
  readonly doubtful: number;
  readonly min?: PlainValue;
  readonly max?: PlainValue;
  readonly mean?: number;
  /** For numbers and dates. */
  readonly histogram?: readonly Bin[];
  /** The commonest values. One that is `cut` is only the start of a long text. */
  readonly top: readonly {
    readonly value: PlainValue;
    readonly count: number;
    readonly cut?: true;
  }[];
};

export type TableProfile = {
  readonly height: number;
  readonly width: number;
  readonly columns: readonly ColumnProfile[];
};
