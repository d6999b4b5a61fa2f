/** A column while it is edited: the input's, if it has one, under the values that were set. */
import type { Caveat, ColumnType } from "../../chain/artifacts.ts";
import { unite } from "../../table/caveats.ts";
import { commonType, convert } from "../../table/convert.ts";
import { type Patch, patched } from "../../table/patch.ts";
import { loadColumn, vectorsOf } from "../../table/scan.ts";
import { BLOCK_ROWS, type Chunk, type Column, isBlank, rowsOf } from "../../table/table.ts";
import { textOf } from "../../table/value-text.ts";
import {
  constant,
  lengthOf,
  type Scalar,
  scalarAt,
  type Vector,
  vectorOf,
} from "../../table/vector.ts";
import type { Stretch } from "./row-order.ts";
import { requireScalar, scalarOf } from "./values.ts";

const ISO_DATE = /^\d{4}-\d\d-\d\d(T\d\d:\d\d(?::[\d.]+)?Z?)?$/;

export class SheetColumn {
  name: string;
  type: ColumnType;
  caveats?: readonly Caveat[];
  readonly base?: Column;
  /** The values that were set, by the id of their row. */
  readonly patches = new Map<number, Patch>();
  /** It had no values and no type was given, so that it takes the type of what is put in it. */
  private readonly isOpen: boolean;
  private hasValues = false;
  private readonly baseRows: number;
  private readonly baseValues = new Map<number, Vector>();

  constructor(name: string, type?: ColumnType, base?: Column) {
    this.name = name;
    this.type = type ?? "text";
    this.caveats = base?.caveats;
    this.base = base;
    this.baseRows = base ? rowsOf(base) : 0;
    this.isOpen = base ? base.type === "text" && isBlank(base) : type === undefined;
  }

  /** One row's value as it now is. */
  async at(id: number): Promise<Patch> {
    const patch = this.patches.get(id);
    if (patch !== undefined || this.base === undefined || id >= this.baseRows) {
      return patch ?? { value: null };
    }
    let vector = this.baseValues.get(id);
    if (vector === undefined) {
      // A copy, so as not to hold on to the chunk.
      const loaded = await loadColumn(this.base, id, id + 1);
      vector = { ...vectorOf(loaded.type, [scalarAt(loaded, 0)]), caveats: loaded.caveats };
      this.baseValues.set(id, vector);
    }
    return { value: scalarAt(convert(vector, this.type), 0), caveats: vector.caveats?.get(0) };
  }

  /** Makes room for a value of some type, and gives it in the column's. */
  admit(value: Scalar, given: ColumnType): Scalar {
    if (value === null) {
      return null;
    }
    const text = textOf(given, value);
    const type = this.isOpen || this.type !== "text" ? typeMeant(text, given) : given;
    const common = commonType(this.type, type);
    const next = this.isOpen ? (this.hasValues ? common ?? "text" : type) : common ?? this.type;
    // 3.0 leaves whole numbers whole.
    if (next !== this.type && !(this.type === "integer" && Number.isSafeInteger(value) && common)) {
      this.retype(next);
    }
    this.hasValues = true;
    return requireScalar(text, this);
  }

  /** The values of these rows. Those that the input did not have carry `added`. */
  async *vectors(
    stretches: readonly Stretch[],
    firstAdded: number,
    added?: readonly Caveat[],
  ): AsyncGenerator<Vector> {
    const base = this.base && withLastChunkKept(this.base);
    for (const { from, to } of stretches) {
      let start = from;
      for await (const vector of base ? vectorsOf(base, from, to) : []) {
        yield this.patchedFrom(convert(vector, this.type), start);
        start += lengthOf(vector);
      }
      while (start < to) {
        const end = Math.min(to, start + BLOCK_ROWS, start < firstAdded ? firstAdded : to);
        const vector = this.patchedFrom(constant(this.type, null, end - start), start);
        yield added && start >= firstAdded ? marked(vector, added) : vector;
        start = end;
      }
    }
  }

  private patchedFrom(vector: Vector, start: number): Vector {
    const rows = lengthOf(vector);
    const ids = rows < this.patches.size
      ? Array.from({ length: rows }, (_, row) => start + row)
      : this.patches.keys();
    const patches = new Map<number, Patch>();
    for (const id of ids) {
      const patch = this.patches.get(id);
      if (patch !== undefined && id >= start && id < start + rows) {
        patches.set(id - start, patch);
      }
    }
    return patched(vector, patches);
  }

  private retype(type: ColumnType): void {
    for (const [id, patch] of this.patches) {
      const value = scalarAt(convert(vectorOf(this.type, [patch.value]), type), 0);
      this.patches.set(id, { ...patch, value });
    }
    this.type = type;
  }
}

/** An expression has no literal for a date: it is text in the ISO form. */
function typeMeant(text: string, given: ColumnType): ColumnType {
  const date = given === "text" ? ISO_DATE.exec(text) : null;
  if (date === null || scalarOf(text, "datetime") === undefined) {
    return given;
  }
  return date[1] === undefined ? "date" : "datetime";
}

function marked(vector: Vector, list: readonly Caveat[]): Vector {
  const caveats = new Map<number, readonly Caveat[]>();
  for (let row = 0; row < lengthOf(vector); row++) {
    caveats.set(row, unite(vector.caveats?.get(row), list) ?? list);
  }
  return { ...vector, caveats };
}

/** Many short stretches lie in one chunk, which then is read once. */
function withLastChunkKept(column: Column): Column {
  let last: { chunk: Chunk; vector: Promise<Vector> } | undefined;
  const load = (chunk: Chunk) => {
    last = last?.chunk === chunk ? last : { chunk, vector: chunk.load() };
    return last.vector;
  };
  return {
    ...column,
    chunks: column.chunks.map((chunk) => ({ ...chunk, load: () => load(chunk) })),
  };
}
