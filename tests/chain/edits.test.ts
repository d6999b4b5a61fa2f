import assert from "node:assert/strict";
import { applyEdit } from "../../functions/chain/edits.ts";
import { printScript } from "../../functions/script/print.ts";
import { cellOf, parse } from "../support/drafts.ts";

const draft = parse("sort a\nsort b\nsort c\n");
const [a, b, c] = draft.entries.map(({ id }) => id);
const after = (...edits) => printScript(edits.reduce(applyEdit, draft));

Deno.test("each edit changes its one cell", () => {
  const cell = cellOf("sort x");
  assert.equal(
    after({ op: "insert", id: "x", after: null, cell }),
    "sort x\nsort a\nsort b\nsort c\n",
  );
  assert.equal(
    after({ op: "insert", id: "x", after: b, cell }),
    "sort a\nsort b\nsort x\nsort c\n",
  );
  assert.equal(after({ op: "update", id: b, cell }), "sort a\nsort x\nsort c\n");
  assert.equal(after({ op: "move", id: a, after: c }), "sort b\nsort c\nsort a\n");
  assert.equal(after({ op: "move", id: c, after: null }), "sort c\nsort a\nsort b\n");
  assert.equal(after({ op: "delete", id: a }), "sort b\nsort c\n");
  assert.equal(after({ op: "freeze", id: b }), "sort a\n```\nsort b\n```\nsort c\n");
  assert.equal(after({ op: "freeze", id: c }, { op: "thaw", id: c }), "sort a\nsort b\nsort c\n");
});

Deno.test("an edit that names no cell, or reuses an id, is refused", () => {
  assert.throws(() => after({ op: "delete", id: "gone" }), /no cell with the id "gone"/);
  assert.throws(() => after({ op: "move", id: a, after: "gone" }), /no cell with the id "gone"/);
  assert.throws(() => after({ op: "insert", id: a, after: c, cell: cellOf("sort x") }), /already/);
});
