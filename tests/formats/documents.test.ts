import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { run } from "../support/scripts.ts";
import { columnsOf, fixture, load } from "./loading.ts";

const PAGES = [
  "Q: What changed, Zoë?\nA: The well {new} cost €40 – “too much”.",
  "Q: And then?\nA: Вода, νερό.",
];

const textsOf = async (...given) => (await columnsOf(await load(...given))).text;

Deno.test("a document is a row a page, from PDF, RTF or text", async () => {
  const files = {
    "interview.pdf": fixture("interview.pdf"),
    "interview.rtf": fixture("interview.rtf"),
    "interview.txt": `${PAGES.join("\n\f")}\n`,
    "windows.txt": Buffer.from(`\uFEFF${PAGES.join("\f").replaceAll("\n", "\r\n")}`, "utf16le"),
  };
  for (const [name, content] of Object.entries(files)) {
    assert.deepEqual(await columnsOf(await load(name, "", content)), {
      text: PAGES,
      source_id: [name, name],
      statement_id: ["0001", "0002"],
    });
  }
});

Deno.test("split= parts statements, and keep= says where the match goes", async () => {
  assert.deepEqual(
    await textsOf("interview.pdf", 'split="^[QA]:" keep=start'),
    PAGES.join("\n").split("\n"),
  );
  const parted = (options) => textsOf("f.txt", options, "One. Two.\nThree\n \n\nFour");
  assert.deepEqual(await parted('split="\\." keep=end'), ["One.", "Two.", "Three\n \n\nFour"]);
  assert.deepEqual(await parted('split="\\.|\\n"'), ["One", "Two", "Three", "Four"]);
  assert.deepEqual(await parted("split=paragraph"), ["One. Two.\nThree", "Four"]);
  assert.deepEqual(await parted("split=line"), ["One. Two.", "Three", "Four"]);
  assert.deepEqual(await textsOf("interview.rtf", "split=none"), [`${PAGES[0]}\n${PAGES[1]}`]);
  assert.match((await load("f.txt", "split=zz", "a")).messages.join(), /matches nowhere/);
  assert.match((await load("f.txt", 'split="("', "a")).error, /not a regular expression: missing/);
});

Deno.test("a page without text keeps its row and its number, with a caveat", async () => {
  const loaded = await load("f.txt", "", "one\f\fthree");
  assert.deepEqual((await columnsOf(loaded)).text, ["one", null, "three"]);
  assert.deepEqual(await loaded.caveats(), ["text 2 unparsable"]);
});

Deno.test("a .txt is a table only if its columns are regular", async () => {
  const formatOf = async (content, options) =>
    /format=(\w+)/.exec((await load("f.txt", options, content)).messages[0])[1];
  assert.equal(await formatOf("name\tage\nAda\t36\nBo\t7\n"), "csv");
  assert.equal(await formatOf("name,age\nAda,36\n"), "csv");
  assert.equal(await formatOf("age\n36\n7\n"), "csv");
  assert.equal(await formatOf("We came, and we saw.\nIt rained, so we left.\n"), "text");
  assert.equal(await formatOf("Ann:\tHello there\nBo:\tGood day\n"), "text");
  assert.equal(await formatOf('He said "no\nand left\n'), "text");
  assert.equal(await formatOf("name,age\nAda,36\n", "format=text"), "text");
  assert.equal(await formatOf("name\nAda\n", "header=true"), "csv");
});

Deno.test("RTF gives the text that a word processor shows, in any code page", async () => {
  const read = async (body) => (await textsOf("f.rtf", "", `{\\rtf1\\ansi${body}}`)).join("|");
  const cases = {
    " Zoë \\'e9 日本": "Zoë é 日本",
    "\\ansicpg1251 \\'c4\\'e0": "Да",
    "{\\fonttbl{\\f0 Arial;}{\\f1\\fcharset128 Gothic;}}\\'e9{\\f1\\'93\\'fa\\'96\\{}\\'e9":
      "é日本é",
    " \\u-10179?\\u-8704? \\uc2\\u233\\'65\\'27!{\\uc0\\u8364 5}": "😀 é!€5",
    " a\\tab b\\\nc\\page d\\~e\\\\": "a\tb\nc|d\u00a0e\\",
    "{\\info{\\title T}}{\\header H}{\\*\\unknown U}{\\pict\\bin2 }}}a{\\v h}{\\deleted d}b": "ab",
    "{\\field{\\*\\fldinst HYPERLINK x}{\\fldrslt link}}{\\*\\footnote see {\\b this}}.":
      "link [see this].",
    "\\trowd a\\cell b\\cell\\row c\\cell d\\cell\\row": "a\tb\nc\td",
  };
  for (const [body, text] of Object.entries(cases)) {
    assert.equal(await read(body), text, body);
  }
});

Deno.test("statements are numbered through all the documents that are combined", async () => {
  const files = { "a.pdf": fixture("interview.pdf"), "b.txt": "Thanks." };
  assert.deepEqual(await columnsOf(await run('load "a.pdf" "b.txt"', files)), {
    text: [...PAGES, "Thanks."],
    source_id: ["a.pdf", "a.pdf", "b.txt"],
    statement_id: ["0001", "0002", "0003"],
  });
});

Deno.test("a document that is locked or cut short is refused with the cause", async () => {
  assert.match((await load("locked.pdf")).error, /has a password/);
  for (const name of ["interview.pdf", "interview.rtf"]) {
    assert.match((await load(name, "", fixture(name).subarray(0, 2000))).error, /damaged/);
  }
});
