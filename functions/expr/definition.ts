/** The three sorts of function. Each states its use once, for errors and for the reference. */
import type { Caveat } from "../chain/artifacts.ts";
import type { Grouping } from "../table/grouping.ts";
import type { Vector } from "../table/vector.ts";
import type { Operand, Term } from "./term.ts";

export type Usage = {
  /** As in `text, start, [length]`: brackets mark what may be left out, and `…` more of the same. */
  readonly takes: string;
  readonly options?: readonly string[];
  readonly help: string;
};

export type Options = Readonly<Record<string, Operand | undefined>>;

/** For a function that looks at all the values of an argument before it works on any. */
export type Survey = {
  vectorsOf(term: Term): AsyncIterable<Vector>;
  /** Puts a caveat on the whole of what is made. */
  doubt(caveat: Caveat): void;
};

/** Works on each row by itself. */
export type RowFunction = Usage & {
  build(args: readonly Operand[], options: Options, survey: Survey): Term | Promise<Term>;
};

/** Some rows' values, each with its group. */
export type Part = { readonly vector: Vector; readonly ids: Int32Array };

/** What a function that looks across rows is given. */
export type Rows = {
  readonly grouping: Grouping;
  /** One pass over the table. */
  partsOf(term: Term): AsyncIterable<Part>;
  /** Every row's value at once, if the host has the memory. */
  whole(term: Term): Promise<Vector>;
};

/** An aggregate gives a value for each group; a window function, one for each row. */
export type ColumnFunction = Usage & {
  compute(args: readonly Operand[], rows: Rows, options: Options): Promise<Vector>;
};

export function fitsUsage({ takes }: Usage, count: number): boolean {
  const names = takes === "" ? [] : takes.split(", ");
  const least = names.filter((name) => !name.startsWith("[") && name !== "…").length;
  return count >= least && (count <= names.length || names.includes("…"));
}
