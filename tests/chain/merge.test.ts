import assert from "node:assert/strict";
import * as fc from "fast-check";
import { describeDiff, diffDrafts, diffLines } from "../../functions/chain/diff.ts";
import { applyEdit } from "../../functions/chain/edits.ts";
import { contestedBy, mergeDrafts } from "../../functions/chain/merge.ts";
import { printScript } from "../../functions/script/print.ts";
import { cellOf, holds, parse, textsOf } from "../support/drafts.ts";

const lines = (text) => text.split("; ").join("\n") + "\n";
const BASE = parse(lines("sort a; sort b; sort c"));
const edited = (text) => parse(lines(text), BASE);
const merge = (ours, theirs) => mergeDrafts(BASE, edited(ours), edited(theirs));

Deno.test("changes to different cells are merged", () => {
  const cases = [
    ["sort x; sort b; sort c", "sort a; sort b; sort z", "sort x; sort b; sort z"],
    ["sort b; sort c", "sort a; sort b; sort c; chart", "sort b; sort c; chart"],
    ["sort c; sort a; sort b", "sort a; sort b; sort z", "sort z; sort a; sort b"],
    ["sort a; sort b; chart; sort c", "sort a; sort c", "sort a; chart; sort c"],
    ["sort x; sort b; sort c", "sort x; sort b; sort c", "sort x; sort b; sort c"],
    [
      "sort a; store p; store q; sort b; sort c",
      "sort a; store r; store s; sort b; sort c",
      "sort a; store r; store s; store p; store q; sort b; sort c",
    ],
  ];
  for (const [ours, theirs, expected] of cases) {
    const { draft, conflicts } = merge(ours, theirs);
    assert.deepEqual([printScript(draft), conflicts], [lines(expected), []]);
  }
});

Deno.test("a cell that both rewrote is kept twice, with theirs frozen above ours", () => {
  const { draft, conflicts } = merge("sort a; sort mine; sort c", "sort a; sort other; sort c");
  assert.equal(printScript(draft), lines("sort a; ```; sort other; ```; sort mine; sort c"));
  const [, rival, mine] = draft.entries;
  assert.deepEqual(conflicts, [{ kind: "rewritten", id: mine.id, rival: rival.id }]);
  assert.equal(contestedBy(rival, draft.entries), mine);
  assert.equal(contestedBy(mine, draft.entries), undefined);
});

Deno.test("a changed cell outlives its removal, by either side", () => {
  const sides = ["sort a; sort c", "sort a; sort y; sort c"];
  for (const [ours, theirs] of [sides, sides.toReversed()]) {
    const { draft, conflicts } = merge(ours, theirs);
    assert.deepEqual(textsOf(draft), ["sort a", "sort y", "sort c"]);
    assert.deepEqual(conflicts, [{ kind: "removed", id: BASE.entries[1].id }]);
  }
});

Deno.test("a file that both replaced is kept twice", () => {
  const having = (hashes) => ({
    ...BASE,
    files: Object.fromEntries(Object.entries(hashes).map(([name, hash]) => [name, { hash }])),
  });
  const { draft } = mergeDrafts(
    having({ "t.csv": "0", gone: "1", fought: "2" }),
    having({ "t.csv": "aaaaaaaa", gone: "1", constructor: "3" }),
    having({ "t.csv": "bbbbbbbb", fought: "4" }),
  );
  const expected = { "t.csv": "aaaaaaaa", "t (bbbbbb).csv": "bbbbbbbb", constructor: "3" };
  assert.deepEqual(draft.files, having({ ...expected, fought: "4" }).files);
});

const steps = fc.array(
  fc.tuple(fc.constantFrom("insert", "update", "move", "delete", "freeze"), fc.nat(), fc.nat()),
  { maxLength: 6 },
);

function walk(side, list) {
  return list.reduce((draft, [op, one, other], step) => {
    const ids = draft.entries.map(({ id }) => id);
    const id = op === "insert" ? side + step : ids[one % ids.length];
    const after = [null, ...ids][other % (ids.length + 1)];
    return id ? applyEdit(draft, { op, id, after, cell: cellOf(`sort ${side}${step}`) }) : draft;
  }, BASE);
}

Deno.test("whatever two sides do, no new text is lost and the merge reads back", () => {
  holds(
    fc.property(steps, steps, (mine, other) => {
      const [ours, theirs] = [walk("m", mine), walk("t", other)];
      const { draft } = mergeDrafts(BASE, ours, theirs);
      const fresh = [...textsOf(ours), ...textsOf(theirs)].filter((text) => /\d/.test(text));
      assert.deepEqual(textsOf(draft).filter((text) => /\d/.test(text)).sort(), fresh.sort());
      assert.equal(new Set(draft.entries.map(({ id }) => id)).size, draft.entries.length);
      assert.deepEqual(textsOf(parse(printScript(draft))), textsOf(draft));
      for (const [one, two] of [[ours, BASE], [BASE, ours], [ours, ours]]) {
        assert.equal(printScript(mergeDrafts(BASE, one, two).draft), printScript(ours));
      }
      const { cells } = diffDrafts(ours, theirs);
      assert.deepEqual(cells.flatMap(({ after }) => after ?? []), theirs.entries);
      assert.equal(cells.filter(({ before }) => before).length, ours.entries.length);
    }),
    400,
  );
});

Deno.test("a diff names what was changed, added, removed and moved", () => {
  const before = parse(lines("sort a; store b; select c; filter 1; recall b"));
  const after = parse(lines("recall b; sort a; select x; filter 1; chart"), before);
  const diff = diffDrafts(before, after);
  assert.deepEqual(
    diff.cells.map(({ change, moved }) => moved ? "moved" : change),
    ["moved", "same", "removed", "changed", "same", "added"],
  );
  assert.equal(describeDiff(diff), "Changed select; added chart; removed store; moved recall");
  assert.deepEqual(
    diffLines("a\nb\nc", "a\nx\nc\nd").map(({ mark, text }) => mark + text),
    [" a", "-b", "+x", " c", "+d"],
  );
});
