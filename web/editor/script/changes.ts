import { commonSubsequence } from "../../../functions/chain/subsequence.ts";

export type TextChange = { readonly from: number; readonly to: number; readonly insert: string };

/** The replacements that turn one text into another, leaving alone the lines that they share. */
export function changesBetween(old: string, next: string): TextChange[] {
  const before = old.split(/(?<=\n)/);
  const after = next.split(/(?<=\n)/);
  const changes: TextChange[] = [];
  let from = 0;
  let oldLine = 0;
  let line = 0;
  for (
    const [end, oldEnd] of [...commonSubsequence(before, after), [after.length, before.length]]
  ) {
    const removed = before.slice(oldLine, oldEnd).join("");
    const insert = after.slice(line, end).join("");
    if (removed !== insert) {
      changes.push(narrowed(from, removed, insert));
    }
    from += removed.length + (before[oldEnd]?.length ?? 0);
    oldLine = oldEnd + 1;
    line = end + 1;
  }
  return changes;
}

/** Without what both start and end with, so that a cursor in that part stays where it is. */
function narrowed(from: number, removed: string, insert: string): TextChange {
  const shortest = Math.min(removed.length, insert.length);
  let start = 0;
  while (start < shortest && removed[start] === insert[start]) {
    start++;
  }
  let end = 0;
  while (start + end < shortest && removed.at(-1 - end) === insert.at(-1 - end)) {
    end++;
  }
  const to = from + removed.length - end;
  return { from: from + start, to, insert: insert.slice(start, insert.length - end) };
}
