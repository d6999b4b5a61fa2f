/** Holds workflows against DuckDB, on seeded random tables with missing values. */
import { DuckDBConnection } from "@duckdb/node-api";
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds } from "./drafts.ts";
import { folderWith } from "./folders.ts";
import { sharedSite } from "./scripts.ts";

/** The columns of the tables `t` and `u`. `id` counts their rows from 1. */
const COLUMNS = {
  id: "INTEGER",
  k: "VARCHAR",
  g: "INTEGER",
  n: "INTEGER",
  x: "DOUBLE",
  d: "DATE",
  b: "BOOLEAN",
};
const TYPES = "types=id:integer,k:text,g:integer,n:integer,x:number,d:date,b:boolean";

/** Sizes on both sides of a chunk's end. */
const LARGE = [65_537, 131_072];

function csvOf(rows, seed, spread) {
  let state = seed | 1;
  const next = (count) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % count;
  };
  const maybe = (value) => next(7) === 0 ? "" : value;
  const lines = Array.from({ length: rows }, (_, row) =>
    [
      row + 1,
      // Later rows bring values that the first chunk's dictionary lacks.
      maybe(`k${next(spread) + (row >> 16)}`),
      maybe(next(5) - 2),
      maybe(next(100_000) - 50_000),
      maybe((next(20_001) - 10_000) / 16),
      maybe(new Date(next(30_000) * 86_400_000 - 1e11).toISOString().slice(0, 10)),
      maybe(next(2) === 0),
    ].join(","));
  return `${Object.keys(COLUMNS)}\n${lines.join("\n")}\n`;
}

/** Cairn's rows go to DuckDB as CSV, which finds those that differ in value or in place. */
async function assertSame(database, path, sql, label) {
  await database.run(`create or replace table expected as ${sql}`);
  const described = (await database.runAndReadAll("describe expected")).getRowsJS();
  const types = described.map(([name, type]) => `'${name}': '${type}'`);
  await database.run(
    `create or replace table given as from read_csv('${path}', header=true, auto_detect=false, columns={${types}})`,
  );
  const differences = described.map(([name, type]) => {
    const [one, other] = [`expected."${name}"`, `given."${name}"`];
    const isClose = type === "DOUBLE"
      ? `coalesce(abs(${one} - ${other}) <= 1e-10 * (1 + abs(${one})), false)`
      : "false";
    return `(${one} is distinct from ${other} and not ${isClose})`;
  });
  const found = await database.runAndReadAll(
    `select expected, given from expected full join given on expected.rowid = given.rowid
     where expected.rowid is null or given.rowid is null or ${differences.join(" or ")} limit 2`,
  );
  assert.deepEqual(found.getRowObjectsJson(), [], label);
  return described.map(([name]) => name);
}

/** `pairs` maps workflow text, run on `t` with `u` stored, to the query that gives the same rows. */
export async function assertLikeDuckDb(pairs) {
  using folder = folderWith();
  const { owner } = await sharedSite();
  const database = await DuckDBConnection.create();
  const scripts = Object.keys(pairs);
  const head = `load "u.csv" ${TYPES}\nstore u\nload "t.csv" ${TYPES}\nstore t\n`;
  const script = head +
    scripts.map((text, index) => `recall t\n${text}\nstore out${index}\n`).join("");
  const schema = Object.entries(COLUMNS).map(([name, type]) => `'${name}': '${type}'`);

  async function compare(rows, seed) {
    const spread = Math.min(60, 2 + (rows >> 2));
    const files = {
      "t.csv": csvOf(rows, seed, spread),
      "u.csv": csvOf(Math.min(rows + 3, 70), ~seed, spread),
    };
    for (const [name, text] of Object.entries(files)) {
      folder.write(name, text);
      await database.run(
        `create or replace table ${name[0]} as from read_csv('${
          folder.at(name)
        }', header=true, auto_detect=false, columns={${schema}})`,
      );
    }
    const { cells } = await (await owner.workflow(script, files)).run();
    assert.deepEqual(cells.flatMap((cell) => cell.error ?? []), []);
    const lines = script.split("\n");
    const outputs = cells.filter(({ line }) => /^store out\d+$/.test(lines[line - 1]));
    for (const [index, text] of scripts.entries()) {
      const csv = await (await owner.send("GET", `/tables/${outputs[index].output}?format=csv`))
        .text();
      folder.write("out.csv", csv);
      const names = await assertSame(
        database,
        folder.at("out.csv"),
        pairs[text],
        `${text}, on ${rows} rows`,
      );
      assert.equal(csv.slice(0, csv.indexOf("\n")), names.join(","), text);
    }
  }

  try {
    await holds(
      fc.asyncProperty(fc.integer({ min: 0, max: 60 }), fc.noShrink(fc.integer()), compare),
      4,
    );
    for (const rows of [0, ...LARGE]) {
      await compare(rows, rows + 7);
    }
  } finally {
    database.closeSync();
  }
}
