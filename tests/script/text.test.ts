import assert from "node:assert/strict";
import * as fc from "fast-check";
import { applyEdit } from "../../functions/chain/edits.ts";
import { describeProblem } from "../../functions/chain/problem.ts";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import { decodeScript } from "../../functions/script/decode.ts";
import { printInvocation } from "../../functions/script/invocation.ts";
import { lineNumbers, printScript } from "../../functions/script/print.ts";
import { refreshCell } from "../../functions/script/refresh.ts";
import { cellOf, holds, parse, textsOf } from "../support/drafts.ts";

const LINES = [
  "# A heading",
  "- prose",
  "> more prose +",
  'load "a b.csv" delimiter=";" types=zip:text   # a comment',
  "FILTER city is new york OR paris",
  "filter `a b` > 2 and not c -",
  'calculate a = 1,\n  b = a > 1 ~ "#x", else "y"',
  "group by a, b :: summarise n=len",
  "select 1-2 a into “b c” -d",
  "join other on a b=c how=anti",
  "store x",
  "parameter least = 5",
  "chart type=line x=a",
];

const scripts = fc.tuple(
  fc.array(
    fc.tuple(fc.constantFrom(...LINES), fc.boolean(), fc.constantFrom("", "", "\n", " \n\n")),
  ),
  fc.constantFrom("\n", "\r\n", "\r"),
  fc.constantFrom("", "\uFEFF", "\n"),
).map(([lines, ending, start]) =>
  start + lines.map(([line, frozen, gap]) => `${frozen ? `\`\`\`\n${line}\n\`\`\`` : line}\n${gap}`)
    .join("").replaceAll("\n", ending)
);

Deno.test("text to cells to text loses not a character", () => {
  holds(fc.property(scripts, (text) => assert.equal(printScript(parse(text)), text)), 300);
});

Deno.test("after any edits, the text still reads back as the same cells", () => {
  const edits = fc.array(
    fc.tuple(fc.constantFrom("move", "delete", "freeze", "thaw"), fc.nat(), fc.nat()),
    { maxLength: 5 },
  );
  holds(
    fc.property(scripts, edits, (text, steps) => {
      let draft = parse(text);
      for (const [op, one, other] of steps) {
        const ids = draft.entries.map(({ id }) => id);
        const edit = {
          op,
          id: ids[one % ids.length],
          after: ids[other % (ids.length + 1)] ?? null,
        };
        draft = ids.length > 0 ? applyEdit(draft, edit) : draft;
      }
      const shape = ({ entries }) => entries.map(({ cell, frozen }) => [cell.text, frozen]);
      assert.deepEqual(shape(parse(printScript(draft))), shape(draft));
    }),
    400,
  );
});

Deno.test("arguments, as a form gives them, print as text that parses back to them", () => {
  const examples = SIGNATURES.filter(({ family }) => family !== "steps").map(({ help }) =>
    help.example
  );
  for (const { cell } of [...LINES, ...examples].flatMap((text) => parse(text).entries)) {
    assert.deepEqual(cellOf(printInvocation(cell, SIGNATURES)).args, cell.args, cell.text);
  }
});

Deno.test("spelling, spacing, comments and slide marks are not in a cell's arguments", () => {
  const plain = cellOf('calculate a = (b + 1) * 2, c = "x"');
  const other = cellOf("RECKON a=((b+1))*2 # twice\n   c = “x” +");
  assert.deepEqual([other.command, other.args], [plain.command, plain.args]);
  assert.deepEqual(cellOf("join t how=left").args, cellOf("join t").args);
});

Deno.test("cells keep their ids through an edit of the text", () => {
  const before = parse("load a\nsort x\nfilter y > 1\nselect z");
  const [load, sort, filter, select] = before.entries.map(({ id }) => id);
  const ids = (text) => parse(text, before).entries.map(({ id }) => id);
  assert.deepEqual(ids("load a\nsort x\nfilter y > 2\nselect z"), [load, sort, filter, select]);
  assert.deepEqual(ids("load a\nselect z\nsort x"), [load, select, sort]);
  const [heading, ...rest] = ids("# New\nload a\nfilter y > 1");
  assert.deepEqual(rest, [load, filter]);
  assert.ok(![load, sort, filter, select].includes(heading));
});

Deno.test("an indented line continues a cell, and lines are counted as an editor does", () => {
  const draft = parse("\n# Title\r\ncalculate a = 1,\n  b = 2\n\n```\nsort a\n```\nsort b");
  assert.deepEqual(textsOf(draft), ["# Title", "calculate a = 1,\n  b = 2", "sort a", "sort b"]);
  assert.deepEqual(lineNumbers(draft), [2, 3, 7, 9]);
});

Deno.test("a syntax error gives line, column, cause and mend", () => {
  const expected = {
    "load a\nfiltr x": 'line 2, column 1: There is no command "filtr". Did you mean "filter"?',
    'load "a.csv': 'line 1, column 6: This quote is never closed. Add " at its end.',
    "load a delimter=tab": /column 8: load has no option "delimter". Did you mean "delimiter"\?/,
    "join t how=lft": /column 12: "lft" is not one of the choices. Did you mean "left"\?/,
    "calculate a = (1 + 2": /column 21: Expected a closing \), but the line ends/,
    "calculate a = 1 +\n  2": /slide mark/,
    "sort a\n```\nsort b": /line 2, column 1: This fence is never closed/,
    "select 3-1": /3-1 is not a range/,
    [`calculate a = ${"(".repeat(5000)}1`]: /more than 200 operations deep/,
    ["sort a\n".repeat(2001)]: /line 2001, column 1: A workflow holds 2000 cells at most/,
  };
  for (const [text, wanted] of Object.entries(expected)) {
    assert.throws(() => parse(text), ({ problem }) => {
      assert[typeof wanted === "string" ? "equal" : "match"](describeProblem(problem), wanted);
      return true;
    });
  }
});

Deno.test("any text either parses or is refused with a place", () => {
  const words = LINES.flatMap((line) => line.split(/(?= )/));
  holds(
    fc.property(
      fc.array(fc.oneof(fc.constantFrom(...words, "\n", "```"), fc.string({ maxLength: 2 }))),
      (parts) => {
        try {
          assert.equal(printScript(parse(parts.join(""))), parts.join(""));
        } catch (error) {
          assert.ok(error.problems?.[0].line >= 1, error);
        }
      },
    ),
    1500,
  );
});

Deno.test("a workflow saved as UTF-16 is read, and one in a code page is refused", () => {
  assert.equal(decodeScript(Uint8Array.of(0xff, 0xfe, 0x23, 0, 0xe9, 0)), "\uFEFF#é");
  assert.throws(
    () => decodeScript(Uint8Array.of(0x23, 0x0a, 0x23, 0xe9)),
    ({ problem }) => problem.line === 2,
  );
});

Deno.test("refreshing writes one stamp, and keeps the comment", () => {
  const once = refreshCell(cellOf('load "refreshed=no" # why'), "one", SIGNATURES);
  assert.equal(once.text, 'load "refreshed=no" refreshed=one # why');
  assert.equal(
    refreshCell(once, "two", SIGNATURES).text,
    'load "refreshed=no" refreshed=two # why',
  );
});
