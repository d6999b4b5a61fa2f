/**
 * Merges two drafts that grew from one, cell by cell. It never fails and loses nothing.
 *
 * Where both sides rewrote a cell, ours stays in force and theirs is kept just above it as a
 * **rival**: a frozen cell, so it sees the same input and nothing below sees it. A rival is known by
 * its id alone, so a conflict is part of the revision, and shows on every device until it is settled.
 */
import { isSameEntry } from "./diff.ts";
import type { Draft, Entry } from "./draft.ts";
import { hashObject } from "./hash.ts";
import type { Files, StoredFile } from "./objects.ts";
import { commonSubsequence } from "./subsequence.ts";

export type Conflict =
  /** Both rewrote the cell. `rival` is the id under which theirs is kept. */
  | { readonly kind: "rewritten"; readonly id: string; readonly rival: string }
  /** One side removed a cell that the other changed. It is kept. */
  | { readonly kind: "removed"; readonly id: string }
  /** Both gave a file other contents. `rival` is the name under which theirs is kept. */
  | { readonly kind: "file"; readonly name: string; readonly rival: string };

export type Merged = { readonly draft: Draft; readonly conflicts: readonly Conflict[] };

const RIVAL_ID = /^rival-[0-9a-f]{6}-(.+)$/;
const LONGEST_ID = 40;

/** Another version of a cell. Its id follows from its text, so two devices make the same one. */
export function rivalOf({ id, cell }: Entry): Entry {
  const rival = `rival-${hashObject(cell).slice(0, 6)}-${id}`.slice(0, LONGEST_ID);
  return { id: rival, cell, frozen: true, apart: true };
}

/** The cell of which this one is the other version, while that conflict stands. */
export function contestedBy(rival: Entry, entries: readonly Entry[]): Entry | undefined {
  const start = rival.frozen ? RIVAL_ID.exec(rival.id)?.[1] : undefined;
  if (start === undefined) {
    return undefined;
  }
  const isCut = rival.id.length === LONGEST_ID;
  return entries.find(({ id }) => id === start || (isCut && id.startsWith(start)));
}

export function mergeDrafts(base: Draft, ours: Draft, theirs: Draft): Merged {
  const [inBase, inOurs, inTheirs] = [base, ours, theirs].map(({ entries }) =>
    new Map(entries.map((entry) => [entry.id, entry]))
  );
  const conflicts: Conflict[] = [];

  function merged(id: string): Entry[] {
    const old = inBase.get(id);
    const mine = inOurs.get(id);
    const other = inTheirs.get(id);
    if (mine === undefined || other === undefined) {
      const kept = mine ?? other;
      if (kept === undefined || (old !== undefined && isSameEntry(old, kept))) {
        return [];
      }
      if (old !== undefined) {
        conflicts.push({ kind: "removed", id });
      }
      return [kept];
    }
    const isTheirs = [old?.cell.text, other.cell.text].includes(mine.cell.text);
    const entry = {
      id,
      cell: isTheirs ? other.cell : mine.cell,
      frozen: changed(old?.frozen, mine.frozen, other.frozen),
      apart: changed(old?.apart, mine.apart, other.apart),
      gap: changed(old?.gap, mine.gap, other.gap),
    };
    if (isTheirs || other.cell.text === old?.cell.text) {
      return [entry];
    }
    const rival = rivalOf(other);
    conflicts.push({ kind: "rewritten", id, rival: rival.id });
    if (inOurs.has(rival.id) || inTheirs.has(rival.id)) {
      return [entry];
    }
    // Within a frozen block, the rival must not cut the cell off from those above it.
    return entry.frozen ? [entry, rival] : [rival, entry];
  }

  const order = mergeOrder([...inBase.keys()], [...inOurs.keys()], [...inTheirs.keys()]);
  const entries = order.flatMap(merged);
  const files = mergeFiles(base.files, ours.files, theirs.files, conflicts);
  return { draft: { entries, end: changed(base.end, ours.end, theirs.end), files }, conflicts };
}

/** Whichever side changed it; ours if both did. */
function changed<Value>(old: Value | undefined, mine: Value, other: Value): Value {
  return mine === old ? other : mine;
}

/** Their order, in which each cell that we added or moved follows the cell above it in ours. */
function mergeOrder(base: string[], ours: string[], theirs: string[]): string[] {
  const unmoved = new Set([...commonSubsequence(base, ours).keys()].map((index) => ours[index]));
  const inOurs = new Set(ours);
  const inBase = new Set(base);
  const inTheirs = new Set(theirs);
  const isPlacedByUs = (id: string) => inOurs.has(id) && !(unmoved.has(id) && inTheirs.has(id));
  const order = theirs.filter((id) => !isPlacedByUs(id));
  ours.forEach((id, index) => {
    if (!isPlacedByUs(id)) {
      return;
    }
    let at = order.indexOf(ours[index - 1]) + 1;
    // Where both added cells at one place, theirs come first, and neither run is broken up.
    while (at < order.length && !inBase.has(order[at]) && !inOurs.has(order[at])) {
      at++;
    }
    order.splice(at, 0, id);
  });
  return order;
}

function mergeFiles(base: Files, ours: Files, theirs: Files, conflicts: Conflict[]): Files {
  const names = new Set(Object.keys({ ...ours, ...theirs }));
  const files = [...names].flatMap((name): [string, StoredFile][] => {
    const [old, mine, other] = [base, ours, theirs].map((side) =>
      Object.hasOwn(side, name) ? side[name] : undefined
    );
    const isTheirs = mine?.hash === old?.hash || mine?.hash === other?.hash;
    const isOurs = other?.hash === old?.hash;
    if (isTheirs || isOurs || mine === undefined || other === undefined) {
      const file = isTheirs ? other : isOurs ? mine : mine ?? other;
      return file === undefined ? [] : [[name, file]];
    }
    const rival = name.replace(/(?=\.[^./]*$|$)/, ` (${other.hash.slice(0, 6)})`);
    conflicts.push({ kind: "file", name, rival });
    return [[name, mine], [rival, other]];
  });
  return Object.fromEntries(files);
}
