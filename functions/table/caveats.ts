/** Caveats in memory. A vector without any has no map at all, and so pays nothing for them. */
import type { Caveat, ChunkCaveats } from "../chain/artifacts.ts";

/** The caveats on a vector's values, by row. */
export type RowCaveats = ReadonlyMap<number, readonly Caveat[]>;

/** A total over a million doubtful values keeps a few examples of each sort, not all of them. */
const MOST_OF_A_CODE = 3;

/** Each of these stands for a line that somebody wrote, so there are few, and all matter. */
const WRITTEN = new Set(["comment", "unexpected", "unapplied"]);
const MOST_WRITTEN = 50;

function nameOf(caveat: Caveat): string {
  return `${caveat.code}\n${caveat.message}\n${caveat.scope ?? ""}`;
}

function compareTexts(one = "", other = ""): number {
  return one === other ? 0 : one < other ? -1 : 1;
}

function compareCaveats(one: Caveat, other: Caveat): number {
  return compareTexts(one.code, other.code) || compareTexts(one.message, other.message) ||
    compareTexts(one.scope, other.scope);
}

/**
 * The caveats of all the lists, in the one order that is stored; nothing if there are none. A list
 * that the others add nothing to is given back itself, so that many rows go on sharing it.
 */
export function unite(...lists: (readonly Caveat[] | undefined)[]): readonly Caveat[] | undefined {
  const kept: Caveat[] = [];
  for (const list of lists) {
    list?.forEach((caveat) => insert(kept, caveat));
  }
  const isSame = (list: readonly Caveat[] | undefined) =>
    list?.length === kept.length && list.every((caveat, index) => caveat === kept[index]);
  return kept.length > 0 ? lists.find(isSame) ?? kept : undefined;
}

function insert(kept: Caveat[], caveat: Caveat): void {
  let index = kept.length;
  while (index > 0 && compareCaveats(kept[index - 1], caveat) > 0) {
    index--;
  }
  if (index > 0 && compareCaveats(kept[index - 1], caveat) === 0) {
    return;
  }
  kept.splice(index, 0, caveat);
  const { code } = caveat;
  const beyond = kept.findIndex((other) => other.code === code) +
    (WRITTEN.has(code) ? MOST_WRITTEN : MOST_OF_A_CODE);
  if (kept[beyond]?.code === code) {
    kept.splice(beyond, 1);
  }
}

/** Doubts about a row or a value, as doubts about a value that was made from it. */
export function ofValue(list: readonly Caveat[] | undefined): readonly Caveat[] | undefined {
  return list?.some(({ scope }) => scope !== undefined)
    ? list.map(({ code, message }) => ({ code, message }))
    : list;
}

/** Doubts about a value, as doubts about a row that is there because of it. */
export function ofRow(list: readonly Caveat[]): readonly Caveat[] {
  return list.map((caveat) => ({ ...caveat, scope: "row" }));
}

/** Sorts the caveats on the values of one row into the row's, each once, and each value's own. */
export function splitScopes(lists: readonly (readonly Caveat[] | undefined)[]): {
  ofRow?: readonly Caveat[];
  ofValues: (readonly Caveat[] | undefined)[];
} {
  return {
    ofRow: unite(lists.flatMap((list) => list?.filter(({ scope }) => scope === "row") ?? [])),
    ofValues: lists.map((list) => unite(list?.filter(({ scope }) => scope !== "row"))),
  };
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
    addCaveats(groups, ids[row], ofValue(list) ?? list);
  });
}

export function encodeCaveats(caveats: RowCaveats): ChunkCaveats {
  const notes = new Map<string, Caveat & { rows: number[] }>();
  const rowsOf = (caveat: Caveat) => {
    const note = notes.get(nameOf(caveat)) ?? { ...caveat, rows: [] };
    notes.set(nameOf(caveat), note);
    return note.rows;
  };
  // Most rows share their list with many others.
  const known = new Map<readonly Caveat[] | undefined, number[][]>();
  for (const row of Int32Array.from(caveats.keys()).sort()) {
    const list = caveats.get(row);
    const targets = known.get(list) ?? unite(list)?.map(rowsOf) ?? [];
    known.set(list, targets);
    targets.forEach((rows) => rows.push(row));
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

/** The caveats of values that were made from other rows, of which nothing is said about their own. */
export function ofValues(caveats: RowCaveats | undefined): RowCaveats | undefined {
  return caveats && new Map(Array.from(caveats, ([row, list]) => [row, ofValue(list) ?? list]));
}
