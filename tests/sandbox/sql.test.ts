import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { DuckDBConnection } from "@duckdb/node-api";
import { statusesOf } from "../support/client.ts";
import { runOn, sql, TYPED } from "../support/code.ts";
import { dataset, folderWith } from "../support/folders.ts";
import { assertFails, assertRowsClose, assertTable, run, sharedSite } from "../support/scripts.ts";
import { openSite } from "../support/site.ts";

Deno.test("a table of every type comes back with the same hash", async () => {
  for (
    const query of [
      "select * from input",
      "with a as (select * from input) select a.* from a order by flag desc nulls last",
      "create table a as select * from input; select * from a",
    ]
  ) {
    const { cells, error } = await run(sql`${query}`, TYPED);
    assert.equal(cells[1].output, cells[0].output, error ?? query);
  }
});

Deno.test("results have the types that their expressions show", async () => {
  const typesOf = async (query) =>
    Object.values(await (await run(sql`${query}`, TYPED)).types()).join(" ");
  assert.equal(
    await typesOf(`select max(flag), min(day), max(moment) m, count(flag) as flag, sum(real) s,
      max(whole) > 2 as big, date(max(day), '+1 day'), min(word) as w from input`),
    "boolean date datetime integer number boolean date text",
  );
  assert.equal(
    await typesOf(`with a(f, n) as (select flag, flag + 0 from input) select f g, n,
      case when n > 0 then 1 else 0 end as c, cast(n as boolean) b, lag(f) over () l from a`),
    "boolean integer integer boolean boolean",
  );
  assert.equal(
    await typesOf("select * from input where 0"),
    "boolean integer number text date datetime",
  );
  await assertTable(sql`select 9007199254740993 as id, 1e999 as far, 1 as a, 2 as a`, {}, {
    id: ["9007199254740993"],
    far: [null],
    a: [1],
    a_2: [2],
  });
});

Deno.test("joins, CTEs and window functions agree with DuckDB", async () => {
  const query = `with busy as (select origin, sum(count) * 1.0 as flights from routes group by 1)
    select state, iata, cast(flights as double) as flights,
      cast(rank() over (partition by state order by flights desc) as integer) as place,
      cast(flights as double) / sum(flights) over (partition by state) as share,
      ln(flights) + log(flights) + pow(flights, 0.5) as mixed
    from busy join input on iata = origin where state <> 'NA' order by state, place, iata`;
  const files = {
    "routes.csv": dataset("flights-airport.csv"),
    "input.csv": dataset("airports.csv"),
  };
  using folder = folderWith(files);
  const database = await DuckDBConnection.create();
  for (const name of ["routes", "input"]) {
    await database.run(`create table ${name} as from read_csv($1)`, [folder.at(`${name}.csv`)]);
  }
  const expected = (await database.runAndReadAll(query)).getRowObjectsJson();
  database.closeSync();
  const outcome = await run(
    `load "routes.csv"\nstore routes\nload "input.csv"\n${sql`${query}`}`,
    files,
  );
  assert.ok(expected.length > 250);
  assertRowsClose(await outcome.rows(), expected);
});

Deno.test("parameters are values, with their types", async () => {
  await assertTable(
    `parameter n = -5000000001\nparameter x = 2.0\nparameter t = "'; drop table input; --"
parameter d = 2024-02-29\nparameter b = true\nparameter m = 2024-03-01T10:00:00Z
${sql`select :n / 2 as n, 1 / :x as x, :t as t, :b as b, whole from input where day = :d and moment > :m`}`,
    TYPED,
    { n: [-2500000000], x: [0.5], t: ["'; drop table input; --"], b: [true], whole: [3] },
  );
});

Deno.test("only the columns that a query reads are loaded", async () => {
  const reads = [];
  const spy = (job) => ({
    ...job.storage,
    read: (hash, size) => reads.push(hash) && job.storage.read(hash, size),
  });
  using first = await openSite();
  const { workflow, cells } = await runOn(first, 'load "t.csv"\nstore t\n', { "t.csv": TYPED });
  const { columns } = await first.owner.json("GET", `/objects/${cells[0].output}`);
  for (
    const [query, needed] of [
      ["select count(*) from t", []],
      ["select a.day, 'word' as flag from t a join t b using (whole)", ["whole", "day"]],
    ]
  ) {
    // Another instance, which has no chunks in its cache.
    const adapt = ({ runner }) => ({ runner: (job) => runner({ ...job, storage: spy(job) }) });
    using site = await openSite({ data: first.data, adapt });
    await workflow.save(`load "t.csv"\nstore t\n${sql`${query}`}`);
    assert.equal(statusesOf(await site.owner.open(workflow.id).run()), "reused inert ran");
    const loaded = columns.filter(({ chunks }) => reads.includes(chunks[0].hash));
    assert.deepEqual(loaded.map(({ name }) => name), needed);
  }
});

Deno.test("an error is on the user's own line, past comments and blank lines", async () => {
  const query = "-- why\n\nselect\n/*\n  whol,\n*/\n  whol,\n  day from input";
  await assertFails(
    sql`${query}`,
    TYPED,
    /^line 9, column 3: There is no column "whol". .*"whole"/,
  );
  await assertFails(sql`select 1;${"\n\n"}selec 2`, {}, /^line 4, column 1: SQL: near "selec"/);
  await assertFails(
    sql`select * from wether`,
    {},
    /^line 2, column 15: Nothing above is stored as "wether"/,
  );
  await assertFails(sql`select "x y" from input`, TYPED, /single quotes/);
  await assertFails(sql`select x'00' as b`, {}, /holds bytes/);
  await assertFails(sql`select ?`, {}, /write a parameter as :name/);
});

Deno.test("a query reaches no file, no catalog and no clock", async () => {
  const { data } = await sharedSite();
  using folder = folderWith();
  await assertFails(sql`attach '${data}/catalog.db' as c`, {}, /refused/);
  await assertFails(sql`vacuum into '${folder.at("copy.db")}'`, {}, /refused/);
  await assertFails(sql`select load_extension('${folder.at("x")}')`, {}, /refused/);
  await assertFails(sql`pragma temp_store = file`, {}, /refused/);
  assert.equal(existsSync(folder.at("copy.db")), false);
  await assertTable(sql`select name from sqlite_schema, (select 1 from input limit 1)`, TYPED, {
    name: ["input"],
  });
  for (const now of ["date('now')", "current_timestamp", "unixepoch()"]) {
    await assertFails(sql`select ${now}`, {}, /has no clock/);
  }
  await assertTable(sql`select time('2024-07-01 12:00', 'localtime') as t`, {}, {
    t: ["12:00:00"],
  });
});

Deno.test("random numbers come from the key", async () => {
  const script = (name) =>
    sql`select random() as ${name}, hex(randomblob(8)) as b, 'ab' regexp '^a' as r`;
  using other = await openSite();
  const [one] = await (await run(script("a"))).rows();
  assert.deepEqual(await (await runOn(other, script("a"))).output(), [one]);
  assert.notEqual((await (await run(script("c"))).rows())[0].b, one.b);
  assert.equal(one.r, true);
});

Deno.test("columns that differ only in case, and a table too wide for SQLite, can be read", async () => {
  const { messages } = await assertTable(sql`select * from input`, "a,A\n1,2\n", {
    a: [1],
    A_2: [2],
  });
  assert.match(messages[0], /"A" is "A_2"/);
  const names = Array.from({ length: 2001 }, (_, index) => `c${index}`);
  const wide = `${names}\n${names.map(() => 7)}\n`;
  await assertTable(sql`select c2000 from input`, wide, { c2000: [7] });
  await assertFails(sql`select * from input`, wide, /2001 columns, and SQL takes 2000/);
});

Deno.test("an output inherits one caveat, if a column that was read has any", async () => {
  const caveatsOf = async (query) =>
    (await (await run(`calculate q = a / b\n${sql`${query}`}`, "a,b\n1,0\n")).artifact()).caveats;
  assert.deepEqual((await caveatsOf("select q from input")).map(({ code }) => code), ["inherited"]);
  assert.equal(await caveatsOf("select a from input"), undefined);
});

Deno.test("a table of several chunks comes back with the same hash", async () => {
  const lines = Array.from(
    { length: 66_001 },
    (_, row) => `${row},${row % 7 ? `k${row % 90}` : ""}`,
  );
  const { cells, error } = await run(sql`select * from input`, `id,kind\n${lines.join("\n")}\n`);
  assert.equal(cells[1].output, cells[0].output, error);
});

Deno.test("what SQLite would silently get wrong about dates is refused, or warned of", async () => {
  await assertFails(sql`select cast(word as date) from input`, TYPED, /column 21: .*write date\(/);
  await assertFails(sql`select 1 + cast('007' as STRING)`, {}, /no type string.*as text/);
  const warnings = async (query) => (await run(sql`${query}`, TYPED)).messages.join();
  assert.match(await warnings("select 1 + input.day from input"), /only the year of "day"/);
  assert.match(
    await warnings("select 1 from input where moment > '2024-03-01T00:00:00Z'"),
    /Write datetime\('2024-03-01T00:00:00Z'\)/,
  );
  const sound = await assertTable(
    sql`select julianday(day) - julianday('2024-02-01') as days, cast(whole as varchar(9)) as w
      from input where moment > datetime('2024-03-01T00:00:00Z')`,
    TYPED,
    { days: [28], w: ["3"] },
  );
  assert.deepEqual(sound.messages, []);
});
