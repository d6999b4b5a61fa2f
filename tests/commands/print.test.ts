import assert from "node:assert/strict";
import { marked } from "marked";
import { escaped } from "../../functions/commands/views/markdown.ts";
import * as fc from "fast-check";
import { cliOn } from "../support/cli.ts";
import { holds } from "../support/drafts.ts";
import { folderWith } from "../support/folders.ts";
import { assertFails, assertTable, run } from "../support/scripts.ts";

const DATA = "a,b,c\nx,p,1\nx,p,\nx,q,2\ny,q,2\n";
const textOf = async (script, files = DATA) => (await (await run(script, files)).artifact()).text;

Deno.test("print passes the table on, so changing it runs nothing below", async () => {
  await assertTable("print\nstore s\njsonify\nprint some words\nrecall s\nselect c", DATA, {
    c: [1, null, 2, 2],
  });
  const [plain, headed] = [
    await run("print\nsort b", DATA),
    await run("print headings=1\nsort b", DATA),
  ];
  assert.equal(plain.cells[2].key, headed.cells[2].key);
});

Deno.test("a failed print blocks only what wants its text", async () => {
  const { cells } = await run("store s\nprint headings=9\nsort a", DATA);
  assert.match(cells[2].error, /3 columns, too few for 9 headings/);
  assert.equal(cells[3].error, null);
});

Deno.test("the text is offered until the table changes", async () => {
  const start = "filter 1\nprint\nstore printed\n";
  assert.equal(
    await textOf(`${start}print more\nappend printed`),
    "# Part 1\n\nmore\n\n# printed\n\na: x, b: p, c: 1",
  );
  await assertTable(`${start}select a\nappend printed`, DATA, { a: ["x", "x"] });
  assert.equal(
    await textOf("print first\nstore s\nprint second\nappend s name1=One name2=And two", {}),
    "# One\n\nsecond\n\n# And two\n\nfirst",
  );
  await assertFails("print words\nstore s\nload t\nappend s", { t: DATA }, /A text and a table/);
  await assertFails("print", {}, /Nothing above gives print/);
});

Deno.test("print shows a value, and each group in its tab", async () => {
  assert.equal(await textOf("nrow\nprint"), "4");
  assert.equal(
    await textOf("select a c\nprint end\nstore s\ngroup by a :: print\nappend s"),
    "# Part 1\n\n## x\n\na: x, c: 1\n\na: x, c:\n\na: x, c: 2\n\n## y\n\na: y, c: 2\n\n# s\n\nend",
  );
});

Deno.test("a heading is printed when it changes, and so are those under it", async () => {
  assert.equal(
    await textOf("print headings=2"),
    "# x\n\n## p\n\nc: 1\n\nc:\n\n## q\n\nc: 2\n\n# y\n\n## q\n\nc: 2",
  );
});

Deno.test("a template skips what would repeat, unless told", async () => {
  const template = 'print template="# {a}\\n{B}"';
  assert.equal(await textOf(template), "# x\np\n\nq\n\n# y\nq");
  assert.equal(await textOf(`${template} repeat=true`), "# x\np\n\n# x\np\n\n# x\nq\n\n# y\nq");
  const unknown = await run('print template="{a} {nope}"', DATA);
  assert.equal((await unknown.artifact()).text, "{a} {nope}");
  assert.match(unknown.messages[0], /no column "nope"/);
});

Deno.test("highlights mark quotes that overlap or cross a line's end", async () => {
  const files = {
    links: "link_id,statement_id,from_label,to_label,quote_start,quote_end\n" +
      "L1,1,rain,mud,0,8\nL2,1,mud,falls,5,14\n",
    said: 'statement_id,text\n1,"Rain and\nmud *hurt"\n2,Nothing\n',
  };
  assert.equal(
    await textOf("load links\nstore links\nload said\nprint headings=1 highlights=links", files),
    "# 1\n\ntext: [L1] **Rain** [L2] **and**\n**mud** \\*hurt\n\n" +
      "- link_id: L1, cause: rain, effect: mud\n- link_id: L2, cause: mud, effect: falls\n\n" +
      "# 2\n\ntext: Nothing",
  );
});

Deno.test("an escaped value makes no element but paragraphs", () => {
  const parts = [..."*_`~<>[]()#-+=|\\!:.1 \n&;", "a", "b>", "http:", "\n\n", "---"];
  return holds(
    fc.property(fc.array(fc.constantFrom(...parts), { maxLength: 14 }), (text) => {
      const html = marked.parse(`x: ${escaped(text.join(""))}`, { async: false });
      assert.doesNotMatch(html, /<(?!\/?p>|br>)/);
    }),
    3000,
  );
});

Deno.test("jsonify gives JSON, and a text stops at 10 MB and says so", async () => {
  assert.deepEqual(JSON.parse(await textOf("filter 1-2\njsonify")), [
    { a: "x", b: "p", c: 1 },
    { a: "x", b: "p", c: null },
  ]);
  const long = await run(`calculate t = "${"é".repeat(5000)}"\nprint`, `n\n${"1\n".repeat(1200)}`);
  const { text } = await long.artifact();
  assert.equal(text.split("\n").filter((line) => line.startsWith("t: ")).length, 999);
  assert.match(text.slice(-50) + long.messages[0], /cut short.*cut short/s);
});

Deno.test("the command line shows a last print's text, and its table in a format for tables", async () => {
  using folder = folderWith({ "t.csv": "a\n1\n", "w.cairn": 'load "t.csv"\nprint' });
  const { ok } = cliOn(folder.at("data"));
  assert.equal(await ok("run", folder.at("w.cairn")), "a: 1\n");
  assert.equal(await ok("run", folder.at("w.cairn"), "--format", "csv"), "a\n1\n");
});
