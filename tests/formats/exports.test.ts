import assert from "node:assert/strict";
import { DuckDBConnection } from "@duckdb/node-api";
import { read } from "@e965/xlsx";
import * as arrow from "apache-arrow";
import * as fc from "fast-check";
import { strFromU8, unzipSync } from "fflate";
import { cliOn } from "../support/cli.ts";
import { holds } from "../support/drafts.ts";
import { folderWith } from "../support/folders.ts";
import { run, sharedSite } from "../support/scripts.ts";
import { columnsOf, exported, load } from "./loading.ts";

const DAY = 86_400_000_000n;
const AWKWARD = [
  ..."a é,;|\"'\\\t\r\n<&=@-+😀\u0001\u00a0\uFEFF",
  "\r\n",
  "_x000D_",
  "&amp;",
  "NA",
  "007",
  "Ã©",
];

const texts = fc.array(fc.constantFrom(...AWKWARD), { maxLength: 5 }).map((parts) =>
  parts.join("")
);
const moments = (least, most, step) =>
  fc.bigInt({ min: least * DAY / step, max: most * DAY / step - 1n }).map((count) => count * step);

/** Any values of each type. Days count from 1970, and moments in microseconds. */
const ANY = {
  boolean: fc.boolean(),
  integer: fc.oneof(fc.integer({ min: -200, max: 200 }), fc.maxSafeInteger()),
  number: fc.double({ noNaN: true }),
  text: fc.oneof(texts, fc.string({ unit: "grapheme", maxLength: 4 })),
  date: fc.integer({ min: -719_162, max: 2_932_896 }),
  datetime: fc.oneof(moments(-100_000n, 100_000n, 1n), moments(-719_162n, 2_932_897n, 1000n)),
};

/** Tables as `{name, type, values}` columns. The first row has no missing value. */
function tables(values, names) {
  return fc.integer({ min: 1, max: 8 }).chain((rows) => {
    const column = fc.constantFrom(...Object.keys(values)).chain((type) =>
      fc.record({
        name: names,
        type: fc.constant(type),
        values: fc.tuple(
          values[type],
          ...Array(rows - 1).fill(fc.option(values[type], { freq: 4 })),
        ),
      })
    );
    return fc.uniqueArray(column, { minLength: 1, maxLength: 6, selector: ({ name }) => name });
  });
}

function vectorOf({ type, values }) {
  const fixed = (arrowType, data) => {
    const nullBitmap = new Uint8Array(8);
    values.forEach((value, row) => nullBitmap[0] |= Number(value !== null) << row);
    return arrow.makeVector(arrow.makeData({ type: arrowType, data, nullBitmap, nullCount: -1 }));
  };
  const longs = () => BigInt64Array.from(values, (value) => BigInt(value ?? 0));
  return {
    boolean: () => arrow.vectorFromArray(values, new arrow.Bool()),
    integer: () => fixed(new arrow.Int64(), longs()),
    number: () => arrow.vectorFromArray(values, new arrow.Float64()),
    text: () => arrow.vectorFromArray(values, new arrow.Utf8()),
    date: () => fixed(new arrow.DateDay(), Int32Array.from(values)),
    datetime: () => fixed(new arrow.TimestampMicrosecond(), longs()),
  }[type]();
}

async function store(columns) {
  const table = new arrow.Table(
    Object.fromEntries(columns.map((each) => [each.name, vectorOf(each)])),
  );
  const stored = await load("t.arrow", "", arrow.tableToIPC(table));
  assert.deepEqual(
    await stored.types(),
    Object.fromEntries(columns.map(({ name, type }) => [name, type])),
  );
  return stored;
}

async function again(stored, format, options = "") {
  return load(`t.${format}`, options, await exported(stored.output, format));
}

const names = texts.map((text) => `c${text}z`);

Deno.test("any table comes back from Arrow and Parquet exactly", () =>
  holds(
    fc.asyncProperty(tables(ANY, names), async (columns) => {
      const stored = await store(columns);
      for (const format of ["arrow", "feather", "parquet"]) {
        const loaded = await again(stored, format);
        assert.equal(loaded.error ?? loaded.output, stored.output, format);
      }
    }),
    40,
  ));

/** The losses that docs/files.md lists, each as what becomes of a value. */
const LOSSES = {
  json: (value) => value === "" ? null : value,
  csv: (value, type) =>
    type === "text" && /^(?:[=@\t\r]|[+-](?![\d.,\s]*$))/.test(value)
      ? `'${value}`
      : LOSSES.json(value),
};

Deno.test("any table comes back from CSV, TSV and JSON, given its types, up to the listed losses", () =>
  holds(
    fc.asyncProperty(tables(ANY, fc.stringMatching(/^c[a-z ,;é]{0,3}z$/)), async (columns) => {
      const stored = await store(columns);
      const before = await columnsOf(stored);
      const types = `types=${columns.map(({ name, type }) => `"${name}":${type}`)}`;
      for (const format of ["csv", "tsv", "json", "jsonl"]) {
        const lose = format.startsWith("json") ? LOSSES.json : LOSSES.csv;
        const loaded = await again(stored, format, types);
        const after = columns.map((
          { name, type },
        ) => [name, before[name].map((value) => value === null ? null : lose(value, type))]);
        assert.deepEqual(await columnsOf(loaded), Object.fromEntries(after), format);
        assert.deepEqual(await loaded.types(), await stored.types(), format);
      }
    }),
    30,
  ));

Deno.test("a table of what a sheet can hold comes back from xlsx, with no option", () => {
  const held = {
    ...ANY,
    number: fc.double({ noNaN: true, noDefaultInfinity: true, noInteger: true }),
    text: ANY.text.filter((text) => text !== "" && !text.includes("\r\n")),
    date: fc.integer({ min: -25_508, max: 2_932_896 }),
    datetime: moments(-25_508n, 2_932_897n, 1000n),
  };
  return holds(
    fc.asyncProperty(
      tables(held, names.filter((name) => !name.includes("\r\n"))),
      async (columns) => {
        // A row with no value at all would be a blank row.
        const serial = {
          name: "row",
          type: "integer",
          values: columns[0].values.map((_, row) => row),
        };
        const stored = await store([serial, ...columns]);
        const loaded = await again(stored, "xlsx");
        assert.deepEqual(await columnsOf(loaded), await columnsOf(stored));
        assert.equal(loaded.output, stored.output);
      },
    ),
    60,
  );
});

const SAMPLE = `n,x,word,day,at,ok
1,0.5,"=1+1",2024-03-25,2024-03-25T12:00:00.000001Z,true
-9007199254740991,,"é, ""x""",1850-01-01,9999-12-31T23:59:59.999Z,
`;

Deno.test("DuckDB reads the same rows from each export, of any length", async () => {
  const lines = Array.from(
    { length: 70_000 },
    (_, n) => `${n},${n / 8},w${n % 9},2024-01-01,,false\n`,
  );
  const csv = SAMPLE.replace("=1+1", "1+1") + lines.join("");
  const { output } = await run("", csv);
  using folder = folderWith({ "source.csv": csv });
  const database = await DuckDBConnection.create();
  const columns = "{n: bigint, x: double, word: varchar, day: date, 'at': timestamp, ok: boolean}";
  await database.run(
    `create table t as from read_csv('${
      folder.at("source.csv")
    }', columns=${columns}, header=true)`,
  );
  for (const format of ["parquet", "csv", "tsv", "json", "jsonl"]) {
    folder.write(format, await exported(output, format));
    const reader = format === "parquet"
      ? "read_parquet(#)"
      : format.startsWith("json")
      ? `read_json(#, columns=${columns})`
      : `read_csv(#, columns=${columns}, header=true)`;
    const theirs = `from ${reader.replace("#", `'${folder.at(format)}'`)}`;
    const result = await database.runAndReadAll(
      `select (select count(*) ${theirs})::int, (select count(*) from (from t except all ${theirs}))::int`,
    );
    assert.deepEqual(result.getRowsJS(), [[70_002, 0]], format);
  }
  database.closeSync();

  for (const format of ["arrow", "feather"]) {
    const reader = arrow.RecordBatchReader.from(await exported(output, format));
    assert.equal(reader.isFile(), format === "feather");
    const table = new arrow.Table(reader.readAll());
    assert.equal(table.numRows, 70_002);
    assert.deepEqual([table.get(69_999).n, table.get(1).word], [69_997n, 'é, "x"']);
    assert.equal(table.getChild("at").data[0].values[1], 253402300799999000n);
  }
});

Deno.test("a sheet has typed cells, and text that starts like a formula is no formula", async () => {
  const bytes = await exported((await run("", SAMPLE)).output, "xlsx");
  const sheet = read(bytes).Sheets.Sheet1;
  const shown = (...cells) =>
    cells.map((cell) => sheet[cell] && `${sheet[cell].t} ${sheet[cell].w}`);
  assert.deepEqual(shown("A1", "A2", "B2", "C2", "D2", "E2", "F2", "B3", "D3"), [
    "s n",
    "n 1",
    "n 0.5",
    "s =1+1",
    "n 2024-03-25",
    "n 2024-03-25 12:00:00",
    "b TRUE",
    undefined,
    "s 1850-01-01",
  ]);
  assert.doesNotMatch(strFromU8(unzipSync(bytes)["xl/worksheets/sheet1.xml"]), /<f[ >]/);
});

Deno.test("what a sheet cannot hold is refused before the first byte", async () => {
  const long = await run("", `a\nx\n${"y".repeat(32_768)}\n`);
  await assert.rejects(exported(long.output, "xlsx"), /Row 2 of "a" is longer than the 32,767/);
  const tall = await run("", `a\n${"1\n".repeat(1_048_576)}`);
  await assert.rejects(exported(tall.output, "xlsx"), /1,048,575 rows/);
  const page = await load("f.xlsx", "", await exported(tall.output, "xlsx", "&offset=1048574"));
  assert.deepEqual(await page.rows(), [{ a: 1 }, { a: 1 }]);
});

Deno.test("a table without rows keeps its columns in every format that has a header", async () => {
  const empty = await run("filter n > 5", SAMPLE);
  for (const format of ["arrow", "feather", "parquet"]) {
    assert.equal((await again(empty, format)).output, empty.output, format);
  }
  assert.equal(arrow.tableFromIPC(await exported(empty.output, "feather")).numCols, 6);
  for (const format of ["csv", "xlsx"]) {
    assert.deepEqual(await columnsOf(await again(empty, format)), await columnsOf(empty), format);
  }
});

Deno.test("name= makes a download, and stays a name", async () => {
  const { output } = await run("", SAMPLE);
  const name = encodeURIComponent('../é"\r\nX: y');
  const response = await (await sharedSite()).owner.send(
    "GET",
    `/tables/${output}?format=csv&name=${name}`,
  );
  await response.body.cancel();
  assert.equal(
    response.headers.get("Content-Disposition"),
    `attachment; filename=".._____X_ y.csv"; filename*=UTF-8''.._%C3%A9%22__X%3A%20y.csv`,
  );
});

Deno.test("-o writes the format that its ending names, and tells of caveats", async () => {
  using folder = folderWith({
    "t.csv": "kind,n\npear,1\nplum,x\n",
    "w.cairn": 'load "t.csv" types=n:integer\nchart type=bar x=kind y=n\nselect n',
    "plain.cairn": 'load "t.csv"',
  });
  const write = (file, workflow = "w.cairn") =>
    cliOn(folder.at("data")).call("run", folder.at(workflow), "-o", folder.at(file));
  const { code, stderr } = await write("out.arrow");
  assert.equal(code, 0, stderr);
  assert.match(
    stderr,
    /caveats, which feather cannot hold: on 1 value of "n".*\n.*"x" could not be read/,
  );
  assert.match(folder.read("out.arrow"), /^ARROW1/);

  await write("out.svg");
  assert.match(folder.read("out.svg"), /^<svg[^]*>pear</);
  const none = await write("out.svg", "plain.cairn");
  assert.equal(none.code, 2);
  assert.match(none.stderr, /no chart or map to write as SVG/);
  assert.match(folder.read("out.svg"), /^<svg/, "the earlier file is left as it was");
});
