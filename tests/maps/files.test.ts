/** `get`, `links`, `statements` and `sources`, and what is printed from them. */
import assert from "node:assert/strict";
import * as xlsx from "@e965/xlsx";
import { assertFails, assertTable, run, sharedSite } from "../support/scripts.ts";

function workbook(sheets) {
  const book = xlsx.utils.book_new();
  for (const [name, rows] of Object.entries(sheets)) {
    xlsx.utils.book_append_sheet(book, xlsx.utils.aoa_to_sheet(rows), name);
  }
  return new Uint8Array(xlsx.write(book, { type: "array", bookType: "xlsx" }));
}

const SHEETS = {
  notes: [["Not a table"]],
  Sources: [["source_id", "village"], ["S1", "North"], ["S2", "South"]],
  statements: [
    ["statement_id", "source_id", "text"],
    [1, "S1", "Rain 🌧 made the maize grow"],
    [2, "S2", "Nothing changed"],
  ],
  links: [
    ["link_id", "from_label", "to_label", "sentiment", "statement_id", "quote_start", "quote_end"],
    ["L1", "Rain", "Maize", 1, 1, 7, 26],
  ],
};

const FILES = {
  "foobar.xlsx": workbook(SHEETS),
  "baz.xlsx": workbook({
    links: [["cause", "effect", "statement_id"], ["X", "Y", "b"]],
    statements: [["statement_id", "text"], ["b", "X, so Y"]],
  }),
  "alone.csv": "cause,effect\nP,Q\n",
};

const LINKS = {
  link_id: ["L1"],
  from_label: ["Rain"],
  to_label: ["Maize"],
  sentiment: [1],
  statement_id: [1],
  quote_start: [7],
  quote_end: [26],
  source_id: ["S1"],
  text: ["Rain 🌧 made the maize grow"],
  village: ["North"],
};

const STATEMENTS = {
  statement_id: [1, 2],
  source_id: ["S1", "S2"],
  text: ["Rain 🌧 made the maize grow", "Nothing changed"],
  village: ["North", "South"],
};

const SOURCES = { source_id: ["S1", "S2"], village: ["North", "South"] };

Deno.test("statements get their source's columns, and links their statement's", async () => {
  const { messages } = await assertTable('get "foobar.xlsx"', FILES, LINKS);
  assert.equal(messages.at(-1), "Read 1 link, 2 statements, 2 sources.");
  await assertTable("get foobar.xlsx\nstatements", FILES, STATEMENTS);
  await assertTable("sources foobar.xlsx", FILES, SOURCES);
  await assertTable("get foobar.xlsx\nungroupify sources", FILES, SOURCES);
  await assertTable("links foobar.xlsx\nselect source_id\njoin sources", FILES, {
    source_id: ["S1"],
    village: ["North"],
  });
});

Deno.test("a verb alone means the file that was named last", async () => {
  await assertTable("get foobar.xlsx\nfilter 2\nlinks", FILES, LINKS);
  await assertTable("statements foobar.xlsx\nselect text\nlinks", FILES, LINKS);
  await assertTable("get foobar.xlsx\nselect text\nstatements baz.xlsx\nlinks", FILES, {
    cause: ["X"],
    effect: ["Y"],
    statement_id: ["b"],
    text: ["X, so Y"],
  });
  await assertFails("links", {}, /No file with links has been read above/);
  await assertFails("get foobar.xlsx\nget alone.csv\nsources", FILES, /No file with sources/);
  await assertFails("sources alone.csv", FILES, /no sources here, only 1 link/);
  await assertFails("get", "a,b\n1,2\n", /holds no links, statements or sources/);
  const { cells } = await run("get absent.xlsx\nlinks\nstatements");
  assert.deepEqual(cells.map(({ status }) => status), ["failed", "blocked", "blocked"]);
});

Deno.test("a dataset of the library is a file too, and is pinned", async () => {
  const { owner } = await sharedSite();
  await run("load foobar.xlsx sheet=*\nupload example-file", {
    "foobar.xlsx": workbook({ ...SHEETS, notes: [] }),
  });
  const workflow = await owner.workflow("get example-file\nlinks\nselect from_label text village");
  const { cells } = await workflow.run();
  assert.deepEqual(await owner.rows(cells.at(-1).output), [
    { from_label: "Rain", text: LINKS.text[0], village: "North" },
  ]);
  assert.match(await workflow.script(), /^get example-file version=1\n/);
  await assertFails("links absent", {}, /no dataset "absent"/);

  const { artifact } = await run(`links example-file
filter 1-10
recalculate
store lkss
factors
print
store printfactors
unstore lkss
select bundle
print
append name1=printfactors name2=Some name`);
  const ids = "source_count: 1, link_count: 1, source_ids: S1, link_ids: L1, statement_ids: 1";
  assert.equal(
    (await artifact()).text,
    "# Some name\n\nbundle: Rain >> Maize\n\n" +
      `# printfactors\n\nlabel: Maize, ${ids}\n\nlabel: Rain, ${ids}`,
  );
});

Deno.test("a join adds no rows, and says what it left out", async () => {
  const files = {
    "f.xlsx": workbook({
      statements: [["source_id", "text", "note"], ["S1", "a", "mine"], ["S9", "b", "mine"]],
      sources: [["source_id", "note", "age"], ["S1", "theirs", 30], ["S1", "theirs", 40]],
    }),
    "apart.xlsx": workbook({
      statements: [["text"], ["a"], ["b"]],
      sources: [["village"], ["North"], ["South"], ["East"]],
    }),
  };
  const { messages } = await assertTable("statements f.xlsx", files, {
    source_id: ["S1", "S9"],
    text: ["a", "b"],
    note: ["mine", "mine"],
    age: [30, null],
  });
  assert.match(
    messages.join("|"),
    /repeat a source_id in 1 row.*\|In 1 row of the statements.*\|.*keep their own note/,
  );
  await assertTable("statements apart.xlsx", files, {
    text: ["a", "a", "a", "b", "b", "b"],
    village: ["North", "South", "East", "North", "South", "East"],
  });
});

Deno.test("print highlights takes the file's links, or those that it is given", async () => {
  const textOf = async (script) => (await (await run(script, FILES)).artifact()).text;
  const marked = "text: Rain 🌧 [L1] **made the maize grow**\n\n" +
    "- link_id: L1, cause: Rain, effect: Maize, sentiment: 1\n\n";
  assert.equal(
    await textOf("statements foobar.xlsx\nselect statement_id text\nprint highlights"),
    `statement_id: 1, ${marked}statement_id: 2, text: Nothing changed`,
  );
  assert.equal(
    await textOf(`links foobar.xlsx
store xyz
statements
select village statement_id text
print headings=2 highlights=xyz`),
    `# North\n\n## 1\n\n${marked}# South\n\n## 2\n\ntext: Nothing changed`,
  );
});
