import assert from "node:assert/strict";
import { EMPTY_DRAFT } from "../../functions/chain/draft.ts";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import { parseScript } from "../../functions/script/parse.ts";
import { columnsOf, cornerOf } from "../../functions/script/prose-lines.ts";
import { deckOf, textAt } from "../../web/slides/deck.ts";

/** Each stop of the show: the verb whose output is shown, then the text. */
function stopsOf(script) {
  const { entries } = parseScript(script, SIGNATURES, EMPTY_DRAFT);
  return deckOf(entries).flatMap((slide) =>
    slide.stops.map((_, stop) =>
      `${entries[slide.cell]?.cell.command ?? ""}|${textAt(slide, stop).replaceAll("\n", "/")}`
    )
  );
}

Deno.test("without marks every line presents, and only h1 and h2 hide the output", () => {
  assert.deepEqual(stopsOf("sort a\n- c1\n- c2\nselect a\n### f\n- f1\n## h\n> h1\nsort b"), [
    "sort|",
    "sort|- c1",
    "sort|- c1/- c2",
    "select|",
    "select|### f",
    "select|### f//- f1",
    "|## h",
    "|## h//> h1",
    "sort|",
  ]);
});

Deno.test("a line that ends in - is no stop, and its text comes with the next", () => {
  assert.deepEqual(stopsOf("sort a -\n- c1 -\n- c2\nselect a - # why\nsortdown b"), [
    "sort|- c1/- c2",
    "sortdown|",
  ]);
});

Deno.test("once a line ends in +, only such lines present", () => {
  const script = "# T\nsort a +\n- c1\nselect a -\n```sql +\nselect 1 -\n2\n```\nsortdown b\n- d +";
  assert.deepEqual(stopsOf(script), ["sort|", "sql|", "sortdown|- d"]);
});

Deno.test("a sign in quotes, a comment or code is no mark, and frozen cells are left out", () => {
  const script = 'filter a is "x +"\nsort a # b +\n```js\n1 +\n2\n```\n```\nselect a +\n```';
  assert.deepEqual(stopsOf(script), ["filter|", "sort|", "js|"]);
});

Deno.test("prose falls into columns, and may ask for a corner", () => {
  assert.deepEqual(columnsOf("- a\n- / # B\n-c"), ["- a", "\n# B\n\n- c"]);
  assert.deepEqual(["-tr a", "- BL a", "- trees"].map(cornerOf), ["tr", "bl", undefined]);
  assert.deepEqual(columnsOf("-tr a"), ["- a"]);
});
