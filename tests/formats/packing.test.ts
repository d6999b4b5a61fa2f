import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { strToU8, zipSync } from "fflate";
import { assertFails, assertTable, run } from "../support/scripts.ts";
import { exported, fixture, load } from "./loading.ts";

const CSV = `n,word\n${Array.from({ length: 30_000 }, (_, n) => `${n * 7919},é${n}\n`).join("")}`;

Deno.test("any format may come in gzip, of one member or several, or alone in a zip", async () => {
  const { output } = await load("f.csv", "", CSV);
  const files = {
    "f.csv.gz": gzipSync(CSV),
    "members": Buffer.concat([gzipSync(CSV.slice(0, 1001)), gzipSync(CSV.slice(1001))]),
    "latin.gz": gzipSync(Buffer.from(CSV, "latin1")),
    "f.jsonl.gz": gzipSync(await exported(output, "jsonl")),
    "f.parquet.gz": gzipSync(await exported(output, "parquet")),
    "f.zip": zipSync({ "data/f.csv": strToU8(CSV), "__MACOSX/._f.csv": Uint8Array.of(0) }),
  };
  for (const [name, content] of Object.entries(files)) {
    const loaded = await load(name, "", content);
    assert.equal(loaded.error ?? loaded.output, output, name);
  }
  const book = await load("f.xls.gz", "", gzipSync(fixture("plain.xls")));
  assert.equal(book.output, (await load("plain.xls")).output);
});

Deno.test("an archive that is damaged, or unpacks too far, is refused", async () => {
  const packed = gzipSync(CSV);
  assert.match((await load("f.gz", "", packed.subarray(0, -100))).error, /damaged, or is not gzip/);
  const changed = Buffer.from(packed).fill(0, packed.length - 8, packed.length - 4);
  assert.match((await load("f.gz", "", changed)).error, /damaged, or is not gzip/);
  const bomb = Buffer.concat(Array(100).fill(gzipSync(Buffer.alloc(16 << 20, "a"))));
  assert.match((await load("f.gz", "", bomb)).error, /unpacks to more than 512 MB/);
  assert.match((await load("f.gz", "", gzipSync(gzipSync(packed)))).error, /again and again/);

  const zip = zipSync({ "a.csv": strToU8(CSV) }, { level: 0 });
  zip[1000] ^= 1;
  assert.match((await load("f.zip", "", zip)).error ?? "It was read.", /damaged/);
});

Deno.test("a file of a kind that is not read is named for what it is", async () => {
  const one = Uint8Array.of(1);
  const files = [
    [zipSync({ "a.csv": one, "b.csv": one }), /holds 2 files, not one: a.csv, b.csv/],
    [zipSync({ "word/document.xml": one }), /as PDF, RTF or text/],
    ["BZh91AY&SY", /bzip2/],
    ["<!DOCTYPE html>\n<title>Sign in</title>", /a web page/],
    [new Uint8Array(100).map((_, at) => at % 20), /not text/],
  ];
  for (const [content, pattern] of files) {
    assert.match((await load("f.csv", "", content)).error, pattern);
  }
});

Deno.test("a file with too many columns is refused", async () => {
  const names = (count) => Array.from({ length: count }, (_, index) => `c${index}`);
  assert.match((await load("f.csv", "", `${names(20_001)}\n`)).error, /more than 20000 columns/);
});

Deno.test("several files are stacked by column name, and each row names its file", async () => {
  const stacked = await assertTable('load "a.csv", "b.json" "c.csv" types=extra:text', {
    "a.csv": "id,price,n\n1,1.50,1\n",
    "b.json": '[{"n": 2.5, "price": "ask", "id": "007", "extra": 1}]',
    "c.csv": "id;price;n\n3;2,0;\n",
  }, {
    id: ["1", "007", "3"],
    price: ["1.50", "ask", "2,0"],
    n: [1, 2.5, null],
    extra: [null, "1", null],
    source_id: ["a.csv", "b.json", "c.csv"],
  });
  const said = stacked.messages.join("\n");
  assert.match(said, /Read as text, since their types differ.*"id", "price"/);
  assert.match(said, /"a.csv" lacks "extra"/);
  assert.match(said, /In "c.csv": 1 row, with format=csv .*delimiter=semicolon/);
  await assertTable('load "a" "b"', { a: "source_id\nx\n", b: "source_id\ny\n" }, {
    source_id: ["x", "y"],
    source_id_2: ["a", "b"],
  });
});

Deno.test("an error among several files names the file", async () => {
  const files = { a: "x\n1\n", b: 'x\n"1\n' };
  await assertFails('load "a" "b"', files, /column 11: In "b": A quote on line 2/);
  await assertFails('load "a" "c"', files, /"c"/);
  await assertFails('load "a" "a" types=y:text', files, /no column "y"/);
  await assert.rejects(run('load "a" "b" shet=2'), /no option \\"shet\\"/);
});

Deno.test("an option that means nothing for a format is said to", async () => {
  assert.match(
    (await load("f.csv", "sheet=2", "a\n1\n")).messages.join(),
    /sheet= does nothing for csv/,
  );
});
