/** What changed between two drafts. Cells are matched by id. */
import { counted } from "./counted.ts";
import type { Draft, Entry } from "./draft.ts";
import type { Files } from "./objects.ts";
import { commonSubsequence } from "./subsequence.ts";

export type CellChange = {
  readonly id: string;
  /** A cell has changed if its text has, or if it was frozen or thawed. */
  readonly change: "same" | "added" | "removed" | "changed";
  readonly moved: boolean;
  readonly before?: Entry;
  readonly after?: Entry;
};

export type FileChange = {
  readonly name: string;
  readonly change: "added" | "removed" | "changed";
};

export type DraftDiff = {
  /** Every cell of both drafts, in the later one's order. A removed cell stands where it stood. */
  readonly cells: readonly CellChange[];
  readonly files: readonly FileChange[];
};

export type LineChange = { readonly mark: " " | "-" | "+"; readonly text: string };

const MOST_NAMED = 3;

export function isSameEntry(one: Entry, other: Entry): boolean {
  return one.cell.text === other.cell.text && one.frozen === other.frozen;
}

export function diffDrafts(before: Draft, after: Draft): DraftDiff {
  const idsOf = (draft: Draft) => draft.entries.map(({ id }) => id);
  const anchors = commonSubsequence(idsOf(before), idsOf(after));
  const earlier = new Map(before.entries.map((entry) => [entry.id, entry]));
  const kept = new Set(idsOf(after));
  const cells: CellChange[] = [];
  let next = 0;

  /** Lists the removed cells before a position of the earlier draft, and those just after it. */
  function passTo(end: number): void {
    for (; next < before.entries.length; next++) {
      const entry = before.entries[next];
      if (!kept.has(entry.id)) {
        cells.push({ id: entry.id, change: "removed", moved: false, before: entry });
      } else if (next >= end) {
        return;
      }
    }
  }

  after.entries.forEach((entry, index) => {
    const anchor = anchors.get(index);
    passTo(anchor ?? 0);
    next += anchor === undefined ? 0 : 1;
    const old = earlier.get(entry.id);
    const change = old === undefined ? "added" : isSameEntry(old, entry) ? "same" : "changed";
    const moved = old !== undefined && anchor === undefined;
    cells.push({ id: entry.id, change, moved, before: old, after: entry });
  });
  passTo(before.entries.length);
  return { cells, files: diffFiles(before.files, after.files) };
}

function diffFiles(before: Files, after: Files): FileChange[] {
  return Object.keys({ ...before, ...after }).sort().flatMap((name): FileChange[] => {
    if (!Object.hasOwn(before, name)) {
      return [{ name, change: "added" }];
    }
    if (!Object.hasOwn(after, name)) {
      return [{ name, change: "removed" }];
    }
    return before[name].hash === after[name].hash ? [] : [{ name, change: "changed" }];
  });
}

/** One line, such as "Changed filter; added chart". */
export function describeDiff({ cells, files }: DraftDiff): string {
  const phrases = ["changed", "added", "removed", "froze", "thawed", "moved"].flatMap((verb) => {
    const commands = cells.filter((cell) => verbOf(cell) === verb)
      .flatMap(({ before, after }) => (after ?? before)?.cell.command ?? []);
    const names = files.filter(({ change }) => change === verb).map(({ name }) => name);
    const listed = [...shortened(commands, "cell"), ...shortened(names, "file")];
    return listed.length === 0 ? [] : [`${verb} ${listed.join(", ")}`];
  });
  const line = phrases.join("; ") || "no change to cells or files";
  return line[0].toUpperCase() + line.slice(1);
}

function verbOf({ change, moved, before, after }: CellChange): string {
  if (change === "changed" && before?.cell.text === after?.cell.text) {
    return after?.frozen ? "froze" : "thawed";
  }
  return change === "same" && moved ? "moved" : change;
}

function shortened(names: readonly string[], noun: string): readonly string[] {
  return names.length > MOST_NAMED ? [counted(names.length, noun)] : names;
}

export function diffLines(before: string, after: string): LineChange[] {
  const linesOf = (text: string) => text === "" ? [] : text.split(/\r\n|\r|\n/);
  const old = linesOf(before);
  const lines = linesOf(after);
  const changes: LineChange[] = [];
  let oldFrom = 0;
  let from = 0;
  for (const [to, oldTo] of [...commonSubsequence(old, lines), [lines.length, old.length]]) {
    old.slice(oldFrom, oldTo).forEach((text) => changes.push({ mark: "-", text }));
    lines.slice(from, to).forEach((text) => changes.push({ mark: "+", text }));
    lines.slice(to, to + 1).forEach((text) => changes.push({ mark: " ", text }));
    oldFrom = oldTo + 1;
    from = to + 1;
  }
  return changes;
}
