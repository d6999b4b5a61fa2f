import assert from "node:assert/strict";
import { assertFails, assertTable, run } from "../support/scripts.ts";

const csvOf = (name, values) => `${name},n\n${values.map((one) => `${one ?? ""},0`).join("\n")}\n`;

async function assertColumn(script, name, given, expected) {
  const outcome = await run(script, csvOf(name, given));
  assert.deepEqual((await outcome.rows()).map((row) => row[name]), expected, script);
  return outcome;
}

Deno.test("impute fills by each method, and marks just what it filled", async () => {
  const given = [null, 1, null, null, 10, 1, 4, null];
  const methods = {
    "": [2.5, 1, 2.5, 2.5, 10, 1, 4, 2.5],
    "x with=mean": [4, 1, 4, 4, 10, 1, 4, 4],
    "x with=mode": [1, 1, 1, 1, 10, 1, 4, 1],
    "x with=previous": [null, 1, 1, 1, 10, 1, 4, 4],
    "x with=next": [1, 1, 10, 10, 10, 1, 4, null],
    "x with=interpolate": [null, 1, 4, 7, 10, 1, 4, null],
    "x value=-1": [-1, 1, -1, -1, 10, 1, 4, -1],
  };
  for (const [words, expected] of Object.entries(methods)) {
    const outcome = await assertColumn(`impute ${words}`, "x", given, expected);
    const filled = expected.flatMap((one, row) => one === given[row] ? [] : `x ${row + 1} imputed`);
    assert.deepEqual(await outcome.caveats(), filled);
    assert.equal(/Left \d values? of x missing/.test(outcome.messages), expected.includes(null));
  }
  await assertColumn("parameter p = 3\nimpute x value=p", "x", [1, null], [1, 3]);
  await assertColumn("impute", "t", ["b", null, "a", "b", "a"], ["b", "a", "a", "b", "a"]);
  const days = ["2024-01-01", "2024-01-03", "2024-01-05"];
  await assertColumn("impute d with=interpolate", "d", days.with(1, null), days);
});

Deno.test("impute goes by each row's group, and leaves the rows in their order", async () => {
  const csv = "g,x\nb,10\na,1\nb,\na,\nc,\na,3\n";
  const outcome = await assertTable("impute x by g", csv, {
    g: ["b", "a", "b", "a", "c", "a"],
    x: [10, 1, 10, 2, null, 3],
  });
  assert.deepEqual(outcome.messages, [
    "Filled 2 values of x.",
    "Left 1 value of x missing: there is no value to go by.",
  ]);
  assert.equal((await run("impute by g", csv)).output, outcome.output);
  await assertTable("group by g :: impute x with=previous\nselect x", csv, {
    x: [1, 1, 3, 10, 10, null],
  });
});

Deno.test("impute refuses what makes no sense", async () => {
  const csv = "t,x\na,\n,1\n";
  await assertFails("impute t with=mean", csv, /t is text, but with=mean needs numbers or dates/);
  await assertFails("impute x value=none", csv, /"none" is not a number, as x is/);
  await assertFails("impute x value=1 with=mean", csv, /not both/);
  await assertTable("impute value=none", csv, { t: ["a", "none"], x: [null, 1] });
});

Deno.test("repair_key merges rows, and marks where they disagreed", async () => {
  const csv = "id,x,y\n2,a,\n1,z,1\n2,b,5\n,p,1\n2,b,5\n,q,1\n2,c,\n";
  for (const [keep, x] of Object.entries({ first: "a", last: "c", commonest: "b" })) {
    const outcome = await assertTable(`repair_key id keep=${keep}`, csv, {
      id: [2, 1, null, null],
      x: [x, "z", "p", "q"],
      y: [5, 1, 1, 1],
    });
    assert.deepEqual(await outcome.caveats(), [
      "id 1 merged",
      "x 1 conflict",
      "x 1 merged",
      "y 1 merged",
    ]);
  }
  assert.equal((await run("repair_key id x y", STOCK)).output, (await run("", STOCK)).output);
});

const STOCK = "id,x,y\n1,a,5\n2,b,50\n2,,7\n";

Deno.test("fill_keys finds the step of a sequence, and fills its gaps", async () => {
  const hours = (...all) => all.map((time) => `2024-03-31T${time}:00Z`);
  const sequences = [
    ["", [4, 1, null, 4, 2], [1, 2, 3, 4, 4, null]],
    ["step=10", [10, 25, 40], [10, 20, 25, 30, 40]],
    ["from=0 to=4", [2, 7], [0, 1, 2, 3, 4, 7]],
    ["from=5 to=6", [2], [2, 5, 6]],
    ["", [-0.2, -0.1, 0.3], [-0.2, -0.1, 0, 0.1, 0.2, 0.3]],
    ["", ["2024-02-28", "2024-03-01"], ["2024-02-28", "2024-02-29", "2024-03-01"]],
    ["", ["2024-01-01", "2024-01-15"], ["2024-01-01", "2024-01-08", "2024-01-15"]],
    ["", ["2023-12-31", "2024-02-29"], ["2023-12-31", "2024-01-31", "2024-02-29"]],
    ["", ["2023-10-01", "2024-04-01"], ["2023-10-01", "2024-01-01", "2024-04-01"]],
    ["", ["2020-06-15", "2022-06-15"], ["2020-06-15", "2021-06-15", "2022-06-15"]],
    ["unit=month", ["2023-01-30", "2023-03-30"], ["2023-01-30", "2023-02-28", "2023-03-30"]],
    ["", hours("01:00", "01:15", "01:45"), hours("01:00", "01:15", "01:30", "01:45")],
  ];
  for (const [options, given, expected] of sequences) {
    await assertColumn(`fill_keys k ${options}`, "k", given, expected);
  }
});

Deno.test("fill_keys gives each group its own rows, each with a caveat", async () => {
  const outcome = await assertTable("fill_keys k by g", "g,k,x\nb,5,1\na,3,2\na,1,3\nb,6,4\n", {
    g: ["a", "a", "a", "b", "b"],
    k: [1, 2, 3, 5, 6],
    x: [3, null, 2, 1, 4],
  });
  assert.deepEqual(await outcome.caveats(), ["g 2 filled", "k 2 filled", "x 2 filled"]);
  await assertFails("fill_keys k", "k\n1\n9000000000000\n", /would add over 5,000,000 rows/);
  await assertFails("fill_keys k", "k\na\n", /a sequence is of numbers or dates/);
  await assertFails("fill_keys k step=0", "k\n1\n", /above 0/);
  await assertFails("fill_keys k unit=hour", "k\n2024-01-01\n", /days, weeks, months or years/);
});

Deno.test("cast marks what it could not read, and what lost something", async () => {
  const casts = [
    ["x into integer", ["007", "two", "NA", "12"], [7, null, null, 12], "1 lossy,2 unparsable"],
    ["x:integer", [2.7, -2.7, 3, 1e300], [2, -2, 3, null], "1 lossy,2 lossy,4 unparsable"],
    ["x:boolean", [0, 1, 5], [false, true, true], "3 lossy"],
    ["x:number", ['"1,5"', '"1.234"', "?"], [1.5, 1234, null], "3 unparsable"],
    [
      "x:date",
      ["03/04/2024", "25/04/2024", "?"],
      ["2024-04-03", "2024-04-25", null],
      "3 unparsable",
    ],
    ["x:date", ["2024-01-01T10:00", "2024-01-02T00:00"], ["2024-01-01", "2024-01-02"], "1 lossy"],
    ["x:datetime", ["2024-01-01"], ["2024-01-01T00:00:00Z"], ""],
    ["text", [1.5, null], ["1.5", null], ""],
  ];
  for (const [words, given, expected, caveats] of casts) {
    const outcome = await assertColumn(`cast ${words}`, "x", given, expected);
    const found = (await outcome.caveats()).map((caveat) => caveat.slice(2));
    assert.equal(found.sort().join(), caveats, words);
  }
  await assertFails("cast x into date", "x\n45000\n", /no one meaning as a date/);
});

Deno.test("cast says when dates can be read two ways, and names the option", async () => {
  const files = { "t.csv": "x\n03/04/2024\n" };
  const script = 'load "t.csv" types=text\ncast x into date';
  const guessed = await assertTable(script, files, { x: ["2024-03-04"] });
  assert.match(guessed.messages[0], /can be read two ways.*dates=dmy/);
  assert.equal((await guessed.artifact()).columns[0].caveats[0].code, "ambiguous");
  const told = await assertTable(`${script} dates=dmy`, files, { x: ["2024-04-03"] });
  assert.deepEqual(told.messages, []);
});

Deno.test("comment marks a table, a column, rows or values, and caveats lists them", async () => {
  await assertTable(
    `comment "A draft."
comment "In euros." on y
comment "Returned." where id == 1
comment "Too high?" on y id where y > 10
caveats`,
    STOCK,
    {
      on: ["table", "column", "row", "value", "value"],
      row: [null, null, 1, 2, 2],
      column: [null, "y", null, "id", "y"],
      value: [null, null, null, "2", "50"],
      code: Array(5).fill("comment"),
      message: ["A draft.", "In euros.", "Returned.", "Too high?", "Too high?"],
    },
  );
  assert.deepEqual(await (await run("caveats", STOCK)).rows(), []);
  const many = [1, 2, 3, 4, 5].map((number) => `comment "Note ${number}" on y\n`).join("");
  assert.equal((await (await run(`${many}caveats`, STOCK)).rows()).length, 5);
});

Deno.test("a table that meets what is expected passes as it is", async () => {
  const outcome = await run(
    `parameter most = 50
expect
  only columns id integer, x text, y number
  columns y
  rows 3
  rows from 1
  unique id, y
  unique x
  complete id, y
  range y from 5 to 50
  values x in "a", "b"
  every y <= most and x != "c"`,
    STOCK,
  );
  assert.deepEqual([outcome.output, outcome.messages], [outcome.cells[0].output, []]);
});

Deno.test("expect fails on drift, or warns and marks what is at fault", async () => {
  const drifts = {
    "columns z": ['there is no column "z"', "table"],
    "columns x number": ["x is text", "column x"],
    "only columns id, x": ['there is also "y"', "column y"],
    "rows to 2": ["the table has 3 rows", "table"],
    "unique id": ["it fails in 2 rows, first in row 2, where id is 2", "value 2 id,value 3 id"],
    "complete x": ["it fails in row 3, where x is missing", "value 3 x"],
    "range y from 5.5 to 50": ["it fails in row 1, where y is 5", "value 1 y"],
    "range x from 0": ["x is text", "column x"],
    'values x in "a"': ['it fails in row 2, where x is "b"', "value 2 x"],
    "every y < 10 * id": ["it fails in row 2, where y is 50 and id is 2", "value 2 id,value 2 y"],
  };
  for (const [clause, [finding, places]] of Object.entries(drifts)) {
    const report = `Expected \`${clause}\`, but ${finding}.`;
    assert.ok((await run(`expect ${clause}`, STOCK)).error.includes(report), clause);
    const warned = await run(`expect ${clause} otherwise=warn\ncaveats`, STOCK);
    assert.deepEqual(warned.cells[1].messages, [{ level: "warning", text: report }]);
    const found = (await warned.rows()).map(({ on, row, column }) =>
      [on, row, column].filter((part) => part !== null).join(" ")
    );
    assert.equal(found.join(), places);
  }
});

Deno.test("an empty expect suggests a line that the table meets", async () => {
  const csv = "a b,when\n1,2024-01-01\n";
  const [line] = (await run("expect", csv)).messages[0].match(/expect only.*/);
  assert.equal(line, 'expect only columns "a b" integer, when date');
  assert.equal((await run(line, csv)).error, undefined);
});

Deno.test("every cleaning cell takes a table without rows", async () => {
  const script = `filter id > 9
impute
repair_key id
fill_keys id
cast id into text
comment "x" where y > 1
expect unique id range y from 0
edit delete row id = 1`;
  await assertTable(script, STOCK, { id: [], x: [], y: [] });
});
