/** Parquet is written by DuckDB, and Arrow by apache-arrow and Polars. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { DuckDBConnection } from "@duckdb/node-api";
import * as arrow from "apache-arrow";
import { unpackLz4Hadoop } from "../../functions/formats/lz4.ts";
import { dataset, folderWith } from "../support/folders.ts";
import { columnsOf, fixture, load } from "./loading.ts";

async function fromDuckDb(query, options = "format parquet") {
  using folder = folderWith();
  const database = await DuckDBConnection.create();
  await database.run(`copy (${query}) to '${folder.at("f")}' (${options})`);
  database.closeSync();
  return readFileSync(folder.at("f"));
}

const loadQuery = async (query, options) => load("f.parquet", options, await fromDuckDb(query));

Deno.test("Parquet in every usual codec gives the table that the same rows give as CSV", async () => {
  const query = (rows) =>
    `select i * 100003 as id, if(i % 7 = 0, null, i / 8) as x, 'é' || (i % 300) as word,
    date '1999-12-01' + (i % 900)::int as day, if(i % 5 = 0, null, i % 3 = 0) as ok,
    timestamp '2024-03-31 01:00:00' + to_microseconds(i * 1000001) as moment from range(${rows}) t(i)`;
  const check = async (rows, ...variants) => {
    const { output } = await load("f.csv", "", await fromDuckDb(query(rows), "format csv"));
    for (const options of variants) {
      const file = await fromDuckDb(query(rows), `format parquet, ${options}`);
      const loaded = await load("f.parquet", "", file);
      assert.equal(loaded.error ?? loaded.output, output, options);
    }
  };
  const codecs = ["uncompressed", "snappy", "gzip", "zstd", "brotli", "lz4_raw"];
  await check(3000, ...codecs.map((codec) => `compression ${codec}`), "parquet_version v2");
  await check(70_000, "row_group_size 30000");
});

Deno.test("each type of Parquet becomes the nearest that a table has", async () => {
  const loaded = await loadQuery(`select 255::utinyint a, 4294967295::uinteger b, 0.5::float c,
    0.3::decimal(4, 1) d, -12345678.91::decimal(30, 2) e, 42::decimal(38, 0) f, time '14:30:00.25' g,
    timestamptz '2024-03-25 12:00:00+02' h, timestamp_ms '1500-01-01 00:00:00.001' i,
    uuid '00000000-0000-4000-8000-00000000002a' j, 'abc'::blob k, [1, null, 9007199254740993] l,
    {day: date '2024-03-25', tags: ['x']} m, map {'k': 1} n, '{"a": 1}'::json o, '' p, null q,
    'nan'::double r, interval '1 month 3 days 0.5 seconds' s`);
  assert.deepEqual(await loaded.rows(), [{
    a: 255,
    b: 4294967295,
    c: 0.5,
    d: 0.3,
    e: -12345678.91,
    f: 42,
    g: "14:30:00.250",
    h: "2024-03-25T10:00:00Z",
    i: "1500-01-01T00:00:00.001Z",
    j: "00000000-0000-4000-8000-00000000002a",
    k: "abc",
    l: "[1,null,9007199254740993]",
    m: '{"day":"2024-03-25","tags":["x"]}',
    n: '{"k":1}',
    o: '{"a": 1}',
    p: "",
    q: null,
    r: null,
    s: "P1M3DT0.5S",
  }]);
  assert.equal(loaded.messages.length, 1, "nothing was lost, so nothing is warned of");
});

Deno.test("what a table cannot hold exactly is kept as text, or is said", async () => {
  const ids = await loadQuery(
    "select if(i = 69999, 9007199254740993, i) id from range(70000) t(i)",
  );
  assert.deepEqual((await columnsOf(ids)).id.slice(-2), ["69998", "9007199254740993"]);
  assert.match(ids.messages.join(), /"id": it is text/);

  const lossy = await loadQuery(`select timestamp_ns '2024-01-01 00:00:00.123456789' nano,
    timestamp '1500-01-01 00:00:00.000007' early, 0.123456789012345678901::decimal(30, 21) long,
    'infinity'::date never, '\\xff\\x00'::blob bytes`);
  assert.deepEqual(await lossy.rows(), [{
    nano: "2024-01-01T00:00:00.123456Z",
    early: "1500-01-01T00:00:00Z",
    long: 0.12345678901234568,
    never: null,
    bytes: "0xff00",
  }]);
  const said = lossy.messages.join("\n");
  assert.match(said, /"nano": Values such as 2024-01-01T00:00:00.123456789Z lost their last/);
  assert.match(said, /"early": Values such as 1500-01-01T00:00:00.000007Z lost/);
  assert.match(said, /"long": Values such as 0.123456789012345678901 lost/);
  assert.match(said, /"bytes": bytes that are not UTF-8/);
  assert.deepEqual(await lossy.caveats(), ["never 1 unparsable"]);
  assert.deepEqual(
    (await lossy.artifact()).columns.map(({ caveats }) => caveats?.[0].code),
    ["rounded", "rounded", "rounded", undefined, undefined],
  );
});

Deno.test("types= converts a typed column, and a file without rows keeps its columns", async () => {
  const forced = await loadQuery(
    "select 7 a, '8' b, 2.5::double c",
    "types=a:text,b:integer,c:integer",
  );
  assert.deepEqual(await forced.rows(), [{ a: "7", b: 8, c: null }]);
  assert.match(forced.messages.join(), /"c": some values became missing.*"2.5"/);
  assert.deepEqual(await (await loadQuery("select 1 a, 'x' b limit 0")).types(), {
    a: "integer",
    b: "text",
  });
});

Deno.test("Arrow is read as a file or a stream, in any number of batches", async () => {
  const typed = (type, data, props = {}) =>
    arrow.makeVector(arrow.makeData({ type, data, ...props }));
  const part = new arrow.Table({
    id: arrow.vectorFromArray([1n, null], new arrow.Int64()),
    word: arrow.vectorFromArray(["\uFEFFé", ""], new arrow.Utf8()),
    kind: arrow.vectorFromArray(
      ["x", null],
      new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8()),
    ),
    day: typed(new arrow.DateDay(), Int32Array.of(19807, -1)),
    at: typed(
      new arrow.TimestampNanosecond("Asia/Tokyo"),
      BigInt64Array.of(1711324800000001000n, -1000n),
    ),
    clock: typed(new arrow.TimeSecond(), Int32Array.of(52200, 0)),
    span: typed(new arrow.DurationMillisecond(), BigInt64Array.of(1500n, -1n)),
    price: typed(new arrow.Decimal(2, 10), Uint32Array.of(1999, 0, 0, 0, -5, -1, -1, -1), {
      length: 2,
    }),
    ok: arrow.vectorFromArray([null, true], new arrow.Bool()),
    list: arrow.vectorFromArray(
      [[1, 2], []],
      new arrow.List(new arrow.Field("item", new arrow.Uint8(), true)),
    ),
    record: arrow.vectorFromArray([{ a: 1.5, b: true }, { a: 2, b: false }]),
  });
  const once = {
    id: [1, null],
    word: ["\uFEFFé", ""],
    kind: ["x", null],
    day: ["2024-03-25", "1969-12-31"],
    at: ["2024-03-25T00:00:00.000001Z", "1969-12-31T23:59:59.999999Z"],
    clock: ["14:30:00", "00:00:00"],
    span: [1.5, -0.001],
    price: [19.99, -0.05],
    ok: [null, true],
    list: ["[1,2]", "[]"],
    record: ['{"a":1.5,"b":true}', '{"a":2,"b":false}'],
  };
  const twice = Object.entries(once).map(([name, values]) => [name, [...values, ...values]]);
  for (const layout of ["file", "stream"]) {
    const loaded = await load("unnamed", "", arrow.tableToIPC(part.concat(part), layout));
    assert.deepEqual(await columnsOf(loaded), Object.fromEntries(twice), layout);
  }
});

Deno.test("Arrow may be compressed with LZ4 or Zstandard", async () => {
  const rows = Array.from({ length: 10_000 }, (_, row) => ({
    n: row % 7 === 0 ? null : row % 10,
    word: row % 2 ? "é" : "a text of over twelve bytes",
  }));
  for (const name of ["lz4.feather", "zstd.arrows"]) {
    assert.deepEqual(await (await load(name)).rows(), rows, name);
  }
});

Deno.test("Parquet's old LZ4 is read with Hadoop's lengths, or without", () => {
  // "ab", then eight bytes from two back, then "cdefg".
  const block = [0x24, 97, 98, 2, 0, 0x50, 99, 100, 101, 102, 103];
  for (const bytes of [block, [0, 0, 0, 15, 0, 0, 0, block.length, ...block]]) {
    assert.equal(
      new TextDecoder().decode(unpackLz4Hadoop(Uint8Array.from(bytes), 15)),
      "abababababcdefg",
    );
  }
});

Deno.test("a published Arrow file has the rows of its JSON twin", async () => {
  const [first] = await (await load("f.arrow", "", dataset("flights-200k.arrow"))).rows();
  const [expected] = JSON.parse(dataset("flights-200k.json"));
  assert.deepEqual(first, { ...expected, time: Math.fround(expected.time) });
});

Deno.test("a file that is cut short, or overstates its rows, is refused, and never read in part", async () => {
  const table = arrow.tableFromArrays({ n: Float64Array.from({ length: 500 }, (_, row) => row) });
  const files = {
    "f.parquet": await fromDuckDb("select i from range(500) t(i)"),
    "f.arrow": arrow.tableToIPC(table, "file"),
    "f.arrows": arrow.tableToIPC(table, "stream"),
    "f.feather": fixture("lz4.feather"),
  };
  const overstated = Buffer.from(files["f.arrows"]);
  const rows = Buffer.from(BigInt64Array.of(500n).buffer);
  overstated.writeInt32LE(2 ** 30, overstated.lastIndexOf(rows));
  assert.match((await load("f.arrows", "", overstated)).error, /the length that they state/);
  for (const [name, bytes] of Object.entries(files)) {
    for (const length of [0, 12, bytes.length >> 1, bytes.length - 20]) {
      const { error } = await load(name, "", bytes.subarray(0, length));
      assert.match(error ?? "It was read.", /damaged|empty/, `${name}, ${length} bytes`);
    }
  }
});
