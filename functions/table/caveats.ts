/** Caveats in memory. A vector without any has no map at all, and so pays nothing for them. */
import type { Caveat, ChunkCaveats } from "../chain/artifacts.ts";
import { CaveatMap, type OpenCaveats, type RowCaveats } from "./caveat-map.ts";

export type { RowCaveats };

/** A total over a million doubtful values keeps a few examples of each sort, not all of them. */
const MOST_OF_A_CODE = 3;

/** Each of these stands for a line that somebody wrote, so there are few, and all matter. */
const WRITTEN = new Set(["comment", "unexpected", "unapplied"]);
const MOST_WRITTEN = 50;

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

/** The last union that was made. Rows share their lists, so the next is mostly the same one. */
let lastUnion: { one: unknown; other: unknown; both: readonly Caveat[] } | undefined;

export function addCaveats(
  caveats: OpenCaveats,
  row: number,
  list: readonly Caveat[],
): void {
  const present = caveats.get(row);
  if (present === undefined) {
    caveats.set(row, list);
  } else if (present !== list) {
    if (lastUnion?.one !== present || lastUnion.other !== list) {
      const addsNothing = list.every((caveat) => present.includes(caveat));
      lastUnion = {
        one: present,
        other: list,
        both: addsNothing ? present : unite(present, list) ?? [],
      };
    }
    caveats.set(row, lastUnion.both);
  }
}

/** A change to lists that is made once for all the rows that share one. */
export function once(
  change: (list: readonly Caveat[]) => readonly Caveat[] | undefined,
): (list: readonly Caveat[]) => readonly Caveat[] {
  const known = new Map<readonly Caveat[], readonly Caveat[]>();
  let last: readonly Caveat[] | undefined;
  let changed: readonly Caveat[] = [];
  return (list) => {
    if (list !== last) {
      last = list;
      changed = known.get(list) ?? change(list) ?? [];
      known.set(list, changed);
    }
    return changed;
  };
}

/** Row by row, the caveats of all the vectors that a result was computed from. */
export function overlay(...layers: (RowCaveats | undefined)[]): RowCaveats | undefined {
  const present = layers.filter((layer) => layer !== undefined).filter((layer) => layer.size > 0);
  if (present.length <= 1) {
    return present[0];
  }
  const merged = new CaveatMap();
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
  const taken = new CaveatMap();
  for (let index = 0; index < rows.length; index++) {
    const list = caveats.get(rows[index]);
    if (list !== undefined) {
      taken.set(index, list);
    }
  }
  return taken.size > 0 ? taken : undefined;
}

export function sliceCaveats(
  caveats: RowCaveats | undefined,
  start: number,
  end: number,
): RowCaveats | undefined {
  if (caveats === undefined) {
    return undefined;
  }
  const sliced = new CaveatMap();
  for (let row = start; row < end; row++) {
    const list = caveats.get(row);
    if (list !== undefined) {
      sliced.set(row - start, list);
    }
  }
  return sliced.size > 0 ? sliced : undefined;
}

/** Adds each row's caveats to its group's. A doubt about one row is there a doubt about a value. */
export function gatherCaveats(
  groups: OpenCaveats,
  caveats: RowCaveats | undefined,
  ids: Int32Array,
): void {
  const demoted = once(ofValue);
  caveats?.forEach((list, row) => addCaveats(groups, ids[row], demoted(list)));
}

function inRowOrder(caveats: RowCaveats): CaveatMap {
  return caveats instanceof CaveatMap ? caveats : mapLists(caveats, (list) => list);
}

function mapLists(caveats: RowCaveats, change: ReturnType<typeof once>): CaveatMap {
  const changed = new CaveatMap();
  caveats.forEach((list, row) => changed.set(row, change(list)));
  return changed;
}

export function encodeCaveats(caveats: RowCaveats): ChunkCaveats {
  const notes = new Map<string, Caveat & { rows: number[] }>();
  const rowsOf = ({ code, message, scope }: Caveat) => {
    const name = `${code}\n${scope}\n${message}`;
    const note = notes.get(name) ?? { code, message, scope, rows: [] };
    notes.set(name, note);
    return note.rows;
  };
  // Most rows share their list with many others, and with the row above.
  const known = new Map<readonly Caveat[], number[][]>();
  let last: readonly Caveat[] | undefined;
  let targets: number[][] = [];
  inRowOrder(caveats).forEach((list, row) => {
    if (list !== last) {
      last = list;
      targets = known.get(list) ?? (list.length > 1 ? unite(list) ?? [] : list).map(rowsOf);
      known.set(list, targets);
    }
    for (const rows of targets) {
      rows.push(row);
    }
  });
  return { kind: "caveats", v: 1, notes: [...notes.values()].sort(compareCaveats) };
}

/** Rows with the same caveats come to share one list. */
export function decodeCaveats(stored: ChunkCaveats): RowCaveats {
  const caveats = new CaveatMap();
  for (const { rows, code, message, scope } of stored.notes) {
    const caveat = scope === undefined ? { code, message } : { code, message, scope };
    const alone = [caveat];
    let extended: ReturnType<typeof once> | undefined;
    for (const row of rows) {
      const present = caveats.get(row);
      // The notes are stored in the order that a list has.
      caveats.set(row, present ? (extended ??= once((list) => [...list, caveat]))(present) : alone);
    }
  }
  return caveats;
}

/** The caveats of values that were made from other rows, of which nothing is said about their own. */
export function ofValues(caveats: RowCaveats | undefined): RowCaveats | undefined {
  return caveats && mapLists(caveats, once(ofValue));
}
