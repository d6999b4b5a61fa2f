import type { Caveat, ChunkEntry, ColumnType } from "../chain/artifacts.ts";
import { ProblemError } from "../chain/problem.ts";
import { suggest } from "../chain/suggest.ts";
import { countMissing, lengthOf, type Vector } from "./vector.ts";

/** Every column is cut at multiples of this many rows. */
export const BLOCK_ROWS = 65_536;

export const MOST_COLUMNS = 20_000;
export const MOST_ROWS = 2 ** 31 - 1;

/** A piece of a column, which is read only when it is needed. */
export type Chunk = {
  readonly rows: number;
  readonly missing: number;
  /** Where it is stored; none for a chunk that is only in memory. */
  readonly entry?: ChunkEntry;
  load(): Promise<Vector>;
};

export type Column = {
  readonly name: string;
  readonly type: ColumnType;
  readonly chunks: readonly Chunk[];
  readonly caveats?: readonly Caveat[];
};

export type Table = {
  readonly rows: number;
  readonly columns: readonly Column[];
  readonly caveats?: readonly Caveat[];
};

/** Where kernels put what they make. */
export type Workspace = {
  /** Takes a finished chunk, which the kernel then need not hold. */
  keep(vector: Vector): Promise<Chunk>;
  /** Fails, before the work starts, if the host has not this many bytes to spare. */
  reserve(bytes: number): void;
  /** Tells how far the work is, from 0 to 1. */
  progress(fraction: number): void;
};

export function chunkInMemory(vector: Vector): Chunk {
  const load = () => Promise.resolve(vector);
  return { rows: lengthOf(vector), missing: countMissing(vector), load };
}

export function columnInMemory(name: string, vector: Vector): Column {
  const chunks = lengthOf(vector) === 0 ? [] : [chunkInMemory(vector)];
  return { name, type: vector.type, chunks };
}

export function tableInMemory(vectors: readonly (readonly [string, Vector])[]): Table {
  const rows = vectors.length === 0 ? 0 : lengthOf(vectors[0][1]);
  return { rows, columns: vectors.map(([name, vector]) => columnInMemory(name, vector)) };
}

/** A workspace for steps in between, whose output is not stored. */
export function inMemory(workspace: Workspace): Workspace {
  return {
    keep: (vector) => Promise.resolve(chunkInMemory(vector)),
    reserve: (bytes) => workspace.reserve(bytes),
    progress: () => {},
  };
}

export function rowsOf(column: Column): number {
  return column.chunks.reduce((sum, chunk) => sum + chunk.rows, 0);
}

/** A column without a single value has no type worth enforcing. */
export function isBlank(column: Column): boolean {
  return column.chunks.every((chunk) => chunk.missing === chunk.rows);
}

/** About how much memory a column takes when it is loaded whole. */
export function bytesOf(column: Column): number {
  const perRow = column.type === "text" ? 4 : 8;
  // A string in memory is two bytes a character, and a header.
  const text = (chunk: Chunk) => column.type === "text" ? 3 * (chunk.entry?.bytes ?? 0) : 0;
  return column.chunks.reduce((sum, chunk) => sum + chunk.rows * perRow + text(chunk), 0);
}

/** An exact name wins; else a unique match that ignores case. */
export function findColumn(table: Table, name: string): Column | undefined {
  const exact = table.columns.find((column) => column.name === name);
  if (exact !== undefined) {
    return exact;
  }
  const fold = (text: string) => text.normalize("NFC").toLowerCase();
  const matches = table.columns.filter((column) => fold(column.name) === fold(name));
  if (matches.length > 1) {
    const names = matches.map((column) => `"${column.name}"`).join(" or ");
    throw new ProblemError(`"${name}" could be ${names}.`, {
      mend: "Write the name with its exact case.",
      subject: name,
    });
  }
  return matches[0];
}

export function columnNamed(table: Table, name: string, where = ""): Column {
  const column = findColumn(table, name);
  if (column === undefined) {
    const names = table.columns.map((known) => known.name);
    const spaced = names.find((known) => known.toLowerCase().startsWith(`${name.toLowerCase()} `));
    throw new ProblemError(`There is no column "${name}"${where}.`, {
      mend: spaced
        ? `Did you mean "${spaced}"? A name with spaces goes in quotes.`
        : suggest(name, names, "columns"),
      subject: name,
    });
  }
  return column;
}

/** A column by name, or by position from 1. */
export function columnAt(table: Table, reference: string | number): Column {
  if (typeof reference === "string") {
    return columnNamed(table, reference);
  }
  // `select 2020` can only mean the column of that name, where there are fewer columns.
  const column = table.columns[reference - 1] ?? findColumn(table, String(reference));
  if (column === undefined) {
    throw new ProblemError(
      `There is no column ${reference}: the table has ${table.columns.length}.`,
      { subject: String(reference) },
    );
  }
  return column;
}

/** The table with other columns, which must have distinct names. */
export function withColumns(table: Table, columns: readonly Column[]): Table {
  const seen = new Set<string>();
  for (const { name } of columns) {
    if (seen.has(name)) {
      throw new ProblemError(`Two columns would be named "${name}".`, {
        mend: "Give one of them another name.",
        subject: name,
      });
    }
    seen.add(name);
  }
  return { ...table, columns };
}

/** `name`, or else the first of `name_2`, `name_3` … that is not taken. */
export function freeName(name: string, taken: ReadonlySet<string>): string {
  let candidate = name;
  for (let number = 2; taken.has(candidate); number++) {
    candidate = `${name}_${number}`;
  }
  return candidate;
}
