import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support/folders.ts";
import { assertFails, assertTable, run } from "../support/scripts.ts";

const load = (content, options = "", name = "f.csv") =>
  run(`load "${name}" ${options}`, { [name]: content });
const CLEAN = 'name,size,when,ok\nZoë,1234.5,2024-03-25,true\n"a, b",,2024-04-01,false\n';

Deno.test("a file gives the same table however it was saved", async () => {
  const clean = await assertTable("", CLEAN, {
    name: ["Zoë", "a, b"],
    size: [1234.5, null],
    when: ["2024-03-25", "2024-04-01"],
    ok: [true, false],
  });
  const variants = {
    "a byte-order mark": `\uFEFF${CLEAN}`,
    "UTF-16": Buffer.from(`\uFEFF${CLEAN}`, "utf16le"),
    "Windows-1252": Buffer.from(CLEAN, "latin1"),
    "CRLF": CLEAN.replaceAll("\n", "\r\n"),
    "CR": CLEAN.replaceAll("\n", "\r"),
    "a title and blank rows": `Report\n\n${CLEAN.replace("true\n", "true\n,,,\n")}\n`,
    "continental": "name;size;when;ok\nZoë;1.234,5;25.03.2024;TRUE\na, b;NA;01.04.2024;False",
    "a sep= line":
      "sep=|\nname|size|when|ok\nZoë|1,234.5|Mar 25 2024|True\na, b|-|Apr 1 2024|FALSE\n",
    "tabs and padding":
      " name \tsize\twhen\tok\nZoë\t1234.5\t2024-03-25\ttrue\na, b\t\t2024-04-01\tfalse\n",
    "JSON":
      '[{"name":"Zo\\u00eb","size":1234.5,"when":"2024-03-25","ok":true},{"name":"a, b","when":"2024-04-01","ok":false}]',
  };
  for (const [what, content] of Object.entries(variants)) {
    assert.equal((await load(content)).output, clean.output, what);
  }
});

Deno.test("quotes hold delimiters, line breaks and quotes, also across the reader's windows", async () => {
  const value = (row) => `${row}: "x",\r\n${"y".repeat(row % 97)}`;
  const rows = Array.from({ length: 40_000 }, (_, row) => ({ n: row, text: value(row) }));
  const csv = `n,text\r\n${
    rows.map(({ n, text }) => `${n},"${text.replaceAll('"', '""')}"\r\n`).join("")
  }`;
  const fromCsv = await load(csv);
  assert.deepEqual(await fromCsv.rows(), rows);
  assert.equal((await load(JSON.stringify(rows, null, 1), "", "f.json")).output, fromCsv.output);
});

Deno.test("a type is inferred from the whole column, and codes stay text", async () => {
  const many = "1,1,1,1\n".repeat(200_000);
  const loaded = await load(`code,long,part,whole\n${many}007,9007199254740993,0.5,NA\n`);
  assert.deepEqual(await loaded.types(), {
    code: "text",
    long: "text",
    part: "number",
    whole: "integer",
  });
  await assertTable("", "country,n\nNA,NA\nUS,1\n", { country: ["NA", "US"], n: [null, 1] });
});

Deno.test("options override what is detected", async () => {
  const check = (options, content, expected) =>
    assertTable(`load "f" ${options}`, { f: content }, expected);
  await check("types=text", "a,b\n1,true\n", { a: ["1"], b: ["true"] });
  await check("types=a:integer", "a\n007\n", { a: [7] });
  await check("header=false skip=1 delimiter=space", "note\na b\n", {
    column_1: ["a"],
    column_2: ["b"],
  });
  await check("dates=dmy decimal=comma", 'd,x\n01/02/2024,"1,234"\n', {
    d: ["2024-02-01"],
    x: [1.234],
  });
  await check("encoding=iso-8859-2", Uint8Array.of(0x61, 0x0a, 0xb3), { a: ["ł"] });
});

Deno.test("what is doubtful is kept, and said", async () => {
  assert.match(
    (await load("d\n01/02/2024\n03/04/2024\n")).messages.join(),
    /read two ways.*dates=dmy/,
  );
  const ragged = await assertTable("", "a,b\n1,2\n3\n4,5,6\n7,8\n", {
    a: [1, 3, 4, 7],
    b: [2, null, 5, 8],
    column_3: [null, null, 6, null],
  });
  assert.deepEqual(await ragged.caveats(), [
    "a 2 ragged",
    "a 3 ragged",
    "b 2 ragged",
    "b 3 ragged",
  ]);
  await assertTable("", "a,a,,b\nw,x,y,z\n", { a: ["w"], a_2: ["x"], column_3: ["y"], b: ["z"] });
});

Deno.test("JSON may be records, lines, columns, or an object that holds records", async () => {
  for (
    const text of [
      '[{"a":1},{"a":2}]',
      '{"a":1}\n{"a":2}\n',
      '{"a":[1,2]}',
      '{"rows":[{"a":1},{"a":2}]}',
    ]
  ) {
    await assertTable('load "f.json"', { "f.json": text }, { a: [1, 2] });
  }
  await assertTable('load "f.json"', {
    "f.json": '[{"z":"1","2020":{"k": [1]},"id":12345678901234567890}]',
  }, [
    ["z", ["1"]],
    ["2020", ['{"k":[1]}']],
    ["id", ["12345678901234567890"]],
  ]);
});

Deno.test("a file that cannot be read is refused with the place and the cause", async () => {
  await assertFails(
    'load "f.json"',
    { "f.json": '[\n{"a": 1,}\n]' },
    /not valid JSON at line 2, column 9: expected a key/,
  );
  await assertFails('load "f.json"', { "f.json": '[{"a": 1}' }, /the file ends/);
  await assertFails("", 'a,b\n1,"open\n2,3\n', /quote on line 2 of the file is never closed/);
  await assertFails("", "", /The file is empty/);
  await assertFails(
    'load "sale.csv"',
    { "sales.csv": "a" },
    /^line 1, column 7: .*Did you mean "sales.csv"\?/,
  );
});

Deno.test("a value that is lost to a stated type, or that makes dates text, is named", async () => {
  const forced = await load("a\n7\nx\n1.5\n", "types=a:integer");
  assert.match(forced.messages.join(), /2 values became missing.*line 3: "x"/);
  const dates = await load("d\n2024-01-01\n2024-02-30\n");
  assert.match(dates.messages.join(), /"2024-02-30" on line 3 is not read as a date/);
});

Deno.test("every case of csv-spectrum gives its records", async () => {
  const folder = join(ROOT, "node_modules/csv-spectrum");
  const names = readdirSync(join(folder, "csvs"));
  assert.equal(names.length, 12);
  for (const name of names) {
    const json = readFileSync(join(folder, "json", name.replace(".csv", ".json")), "utf8")
      // In version 2.0.0, one case has another phone number in its JSON than in its CSV.
      .replace('"1234567890"', '"2095257564"');
    // An empty field is missing.
    const expected = [JSON.parse(json, (_, value) => value === "" ? null : value)].flat();
    const loaded = await load(readFileSync(join(folder, "csvs", name)), "types=text");
    assert.deepEqual(await loaded.rows(), expected, name);
  }
});

Deno.test("a time with more digits than a table keeps is said to have lost them", async () => {
  const said = async (time, options) =>
    (await load(`t\n${time}\n`, options)).messages.slice(1).join();
  assert.match(await said("2024-01-01 00:00:00.1234567"), /lost their last digits/);
  assert.match(await said("1600-01-01 00:00:00.123456"), /lost their last digits/);
  assert.match(
    await said("1600-01-01 00:00:00.123456\nx", "types=datetime"),
    /lost their last digits/,
  );
  assert.equal(await said("2024-01-01 00:00:00.1234560\n1600-01-01 00:00:00.123000"), "");
});

Deno.test("a stray byte does not garble UTF-8, and a doubtful encoding is said to be", async () => {
  const bytes = (text) => Buffer.from(text, "latin1");
  const mixed = await load(Buffer.concat([Buffer.from("a\nZoë\n日本\n"), bytes("caf\xe9\n")]));
  assert.deepEqual(await mixed.rows(), [{ a: "Zoë" }, { a: "日本" }, { a: "café" }]);
  assert.match(mixed.messages.join(), /UTF-8 but for 1 byte/);

  const russian = bytes("a\n\xc2\xee\xe4\xe0\n");
  const guessed = await load(russian);
  assert.match((await guessed.artifact()).caveats[0].message, /do not look Western.*windows-1251/);
  assert.deepEqual(await (await load(russian, "encoding=cp1251")).rows(), [{ a: "Вода" }]);
  assert.equal((await load(bytes("a\nGr\xf6\xdfe\na\xe7\xe3o\n"))).messages.length, 1);
});

Deno.test("what a spreadsheet or an accountant writes among numbers is understood, and marked", async () => {
  const loaded = await assertTable(
    "",
    'a,b,c,d\n"(1,200.50)",#DIV/0!,(1),#REF!\n3,2,(2),x\n4-,1,(3),y\n',
    {
      a: [-1200.5, 3, -4],
      b: [null, 2, 1],
      c: ["(1)", "(2)", "(3)"],
      d: ["#REF!", "x", "y"],
    },
  );
  assert.deepEqual(await loaded.caveats(), ["b 1 unparsable"]);
  assert.match(loaded.messages.join(), /"a": Values such as \(1,200.50\) were read as negative/);
  assert.doesNotMatch(loaded.messages.join(), /"[cd]"/);
  assert.deepEqual(await (await load("c\n(1)\n", "types=c:integer")).rows(), [{ c: -1 }]);
});

Deno.test("a column that only looks like numbers, and a row of totals, are pointed out", async () => {
  const said = async (...given) => (await load(...given)).messages.slice(1).join();
  assert.match(
    await said("n\nabout 5\n2\n3\n"),
    /"n" is text: "about 5" on line 2 is not read as a number/,
  );
  assert.match(
    await said('[{"n": "1"}, {"n": "2"}]', "", "f.json"),
    /holds "1" on record 1 as text/,
  );
  assert.equal(await said("zip\n02134\n90210\n10001\n"), "");
  assert.match(
    await said("item,n\ntea,1\njam,2\nTotal,3\n"),
    /looks like a total.*filter 1-2 leaves/,
  );
});

Deno.test("comments above the header are passed over, and a # in a name or value is not", async () => {
  const skipped = await assertTable("", "# gauge, upstream\n# units, metric\na,b\n1,2\n", {
    a: [1],
    b: [2],
  });
  assert.match(skipped.messages.join(), /Skipped 2 lines above the table/);
  await assertTable("", "# one\n#\n#two\n# three\na\tb\n1\t2\n", { a: [1], b: [2] });
  await assertTable("", "# of items,price\n1,2\n", { "# of items": [1], price: [2] });
  await assertTable("", "#,name\n#1,a\nx,b\n", { "#": ["#1", "x"], name: ["a", "b"] });
  await assertTable("", "#tag\n#rain\nsun\n", { "#tag": ["#rain", "sun"] });
});

Deno.test("a comma among words does not make thousands of another column's fractions", () =>
  assertTable("", 'note,kg\n"1,2",1.250\nsome,2.500\nmore,3.000\n', {
    note: ["1,2", "some", "more"],
    kg: [1.25, 2.5, 3],
  }));

Deno.test("addresses stay text, and a year that spreadsheets read otherwise is said", async () => {
  const loaded = await assertTable(
    "",
    "ip,kg,born,seen\n192.168.100.200,1.250,25/03/45,25/03/24\n10.100.200.101,2.500,01/02/99,01/02/99\n",
    {
      ip: ["192.168.100.200", "10.100.200.101"],
      kg: [1.25, 2.5],
      born: ["2045-03-25", "1999-02-01"],
      seen: ["2024-03-25", "1999-02-01"],
    },
  );
  assert.equal(loaded.messages.length, 2);
  assert.match(loaded.messages[1], /"born": Years of two digits, as in 25\/03\/45/);
  await assertTable("", "n\n1.200.150.100\n2.300.000\n", { n: [1_200_150_100, 2_300_000] });
  const { messages } = await load("d\n2024-01-01\n2024-01-02 10:00\nsoon\n");
  assert.match(messages.join(), /"soon" on line 4 is not read as a date/);
});

Deno.test("a date that may start with a year of two digits is said, and dates=ymd reads it", async () => {
  const read = async (text, options = "") => {
    const loaded = await run(`load "t.csv" ${options}`, { "t.csv": `d\n${text}\n` });
    return [(await loaded.rows()).map(({ d }) => d), /dates=ymd;/.test(loaded.messages.join())];
  };
  assert.deepEqual(await read("24-03-25"), [["2025-03-24"], true]);
  assert.deepEqual(await read("24-03-25", "dates=ymd"), [["2024-03-25"], false]);
  assert.deepEqual(await read("24-03-25", "dates=dmy"), [["2025-03-24"], false]);
  assert.deepEqual(await read("24-03-25\n24-03-99"), [["2025-03-24", "1999-03-24"], false]);
  assert.deepEqual(await read("24/03/01\n24/03/28"), [["2001-03-24", "2028-03-24"], true]);
  assert.deepEqual(await read("25.03.24\n01.02.99"), [["2024-03-25", "1999-02-01"], false]);
  assert.deepEqual(await read("1.2.10\n10.11.12"), [["1.2.10", "10.11.12"], false]);
});

Deno.test("a stated type is read in the notation that fits more values, and a tie is said", async () => {
  const read = async (type, text) => {
    const loaded = await run(`load "t.csv" types=a:${type}`, { "t.csv": `a;b\n${text}` });
    const { columns: [{ caveats = [] }] } = await loaded.artifact();
    return [(await loaded.rows()).slice(-2).map(({ a }) => a), caveats.map(({ code }) => code)];
  };
  // Past the rows from which the file's habits are judged.
  const many = (value) => `${value};x\n`.repeat(300);
  assert.deepEqual(await read("number", "1.234;x\n2.500;y\n"), [[1.234, 2.5], ["ambiguous"]]);
  assert.deepEqual(await read("number", `${many(5)}1.5;y\n`), [[5, 1.5], []]);
  assert.deepEqual(await read("number", `${many("1.250")}1,5;y\n`), [[1250, 1.5], []]);
  assert.deepEqual(await read("date", "soon;x\n01/02/2024;y\n"), [[null, "2024-02-01"], [
    "ambiguous",
  ]]);
  assert.deepEqual(await read("date", `soon;x\n${many("01/02/2024")}02/25/2024;y\n`), [[
    "2024-01-02",
    "2024-02-25",
  ], []]);
  assert.deepEqual(await read("date", "2024-01-02 10:00;x\n"), [["2024-01-02"], ["lossy"]]);
});

Deno.test("a column that stays text says which unit or option kept it so", async () => {
  const told = async (text, options = "") =>
    (await run(`load "t.csv" ${options}`, { "t.csv": text })).messages.join();
  assert.match(await told("a\n$5\n$6.50\n"), /"\$5" on line 2 has a unit/);
  assert.match(await told("a\n25/03/2024\n", "dates=mdy"), /on line 2 does not fit dates=mdy/);
  assert.match(await told("a;b\n1,5;x\n", "decimal=point"), /does not fit decimal=point/);
  await assertTable("", "clone,mass\n2310009E13,6e23\n", { clone: ["2310009E13"], mass: [6e23] });
});

Deno.test("decimal=comma is for JSON's strings, and leaves its numbers as they are", () =>
  assertTable(
    'load "t.json" decimal=comma types=b:number',
    { "t.json": '[{"a": 1.234, "b": "1.234,5"}, {"a": 2.125, "b": 0.5}]' },
    { a: [1.234, 2.125], b: [1234.5, 0.5] },
  ));

Deno.test("among several files, one that is in doubt follows the others, and NA alone is no text", async () => {
  const loaded = await assertTable('load "a.csv" "b.csv"', {
    "a.csv": 'd,n,m\n25/03/2024,"1,5",7\n',
    "b.csv": 'd,n,m\n01/04/2024,"1,250",NA\n',
  }, {
    d: ["2024-03-25", "2024-04-01"],
    n: [1.5, 1.25],
    m: [7, null],
    source_id: ["a.csv", "b.csv"],
  });
  assert.match(loaded.messages.join(), /"b.csv": "d".*read with the day first/);
});
