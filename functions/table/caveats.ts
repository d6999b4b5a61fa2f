/** Caveats in memory. A vector without any has no map at all, and so pays nothing for them. */
import type { Caveat, ChunkCaveats } from "../chain/artifacts.ts";

/** The caveats on a vector's values, by row. */
export type RowCaveats = ReadonlyMap<number, readonly Caveat[]>;

/** A total over a million doubtful values keeps a few examples of each sort, not all of them. */
const MOST_OF_A_CODE = 3;

function nameOf(caveat: Caveat): string {
  return `${caveat.code}\n${caveat.message}\n${caveat.scope ?? ""}`;
}

function compareCaveats(one: Caveat, other: Caveat): number {
  const [first, second] = [nameOf(one), nameOf(other)];
  return first < second ? -1 : Number(first > second);
}

/** The caveats of all the lists, in the one order that is stored; nothing if there are none. */
export function unite(...lists: (readonly Caveat[] | undefined)[]): readonly Caveat[] | undefined {
  const kept: Caveat[] = [];
  for (const caveat of lists.flatMap((list) => list ?? []).sort(compareCaveats)) {
    const last = kept.at(-1);
    const isRepeat = last !== undefined && compareCaveats(last, caveat) === 0;
    if (!isRepeat && kept.at(-MOST_OF_A_CODE)?.code !== caveat.code) {
      kept.push(caveat);
    }
  }
  return kept.length > 0 ? kept : undefined;
}

export function addCaveats(
  caveats: Map<number, readonly Caveat[]>,
  row: number,
  list: readonly Caveat[],
): void {
  const present = caveats.get(row);
  caveats.set(row, present === undefined || present === list ? list : unite(present, list) ?? []);
}

/** Row by row, the caveats of all the vectors that a result was computed from. */
export function overlay(...layers: (RowCaveats | undefined)[]): RowCaveats | undefined {
  const present = layers.filter((layer) => layer !== undefined).filter((layer) => layer.size > 0);
  if (present.length <= 1) {
    return present[0];
  }
  const merged = new Map<number, readonly Caveat[]>();
  for (const layer of present) {
    layer.forEach((list, row) => addCaveats(merged, row, list));
  }
  return merged;
}

export function takeCaveats(
  caveats: RowCaveats | undefined,
  rows: Int32Array,
): RowCaveats | undefined {
  if (caveats === undefined) {
    return undefined;
  }
  const taken = new Map<number, readonly Caveat[]>();
  rows.forEach((row, index) => {
    const list = caveats.get(row);
    if (list !== undefined) {
      taken.set(index, list);
    }
  });
  return taken.size > 0 ? taken : undefined;
}

export function sliceCaveats(
  caveats: RowCaveats | undefined,
  start: number,
  end: number,
): RowCaveats | undefined {
  return caveats && takeCaveats(caveats, new Int32Array(end - start).map((_, row) => start + row));
}

/** Adds each row's caveats to its group's. A doubt about one row is there a doubt about a value. */
export function gatherCaveats(
  groups: Map<number, readonly Caveat[]>,
  caveats: RowCaveats | undefined,
  ids: Int32Array,
): void {
  caveats?.forEach((list, row) => {
    addCaveats(groups, ids[row], list.map(({ code, message }) => ({ code, message })));
  });
}

export function encodeCaveats(caveats: RowCaveats): ChunkCaveats {
  const notes = new Map<string, Caveat & { rows: number[] }>();
  for (const row of Int32Array.from(caveats.keys()).sort()) {
    for (const caveat of unite(caveats.get(row)) ?? []) {
      const note = notes.get(nameOf(caveat)) ?? { ...caveat, rows: [] };
      note.rows.push(row);
      notes.set(nameOf(caveat), note);
    }
  }
  return { kind: "caveats", v: 1, notes: [...notes.values()].sort(compareCaveats) };
}

export function decodeCaveats(stored: ChunkCaveats): RowCaveats {
  const caveats = new Map<number, readonly Caveat[]>();
  for (const { rows, ...caveat } of stored.notes) {
    const list = [caveat];
    rows.forEach((row) => addCaveats(caveats, row, list));
  }
  return caveats;
}
