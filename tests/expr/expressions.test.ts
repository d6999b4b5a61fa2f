import assert from "node:assert/strict";
import { assertFails, assertTable, run } from "../support/scripts.ts";

/** Expressions with the values that they must have, all computed in one cell. */
async function assertValues(expected) {
  const formulas = expected.map(([formula], index) => `c${index} = ${formula}`);
  const [row] = await (await run(`calculate ${formulas.join(", ")}`, "one,none\n1,\n")).rows();
  assert.deepEqual(expected.map(([formula], index) => [formula, row[`c${index}`]]), expected);
}

Deno.test("arithmetic is a spreadsheet's", () =>
  assertValues([
    ["7 / 2", 3.5],
    ["-7 % 3", 2],
    ["7 % -3", -2],
    ["-2 ** 2", -4],
    ["2 ^ 3 ^ 2", 512],
    ["1 + 2 * 3", 7],
    ["round(2.5)", 3],
    ["round(-2.5)", -3],
    ["round(1.005, 2)", 1.01],
    ["round(1250, -2)", 1300],
    ["min(3, one, 2)", 1],
    ["one + none", null],
  ]));

Deno.test("logic has three values", () =>
  assertValues([
    ["none > 0", null],
    ["false and none > 0", false],
    ["true or none > 0", true],
    ["not (none > 0)", null],
    ["0 < one < 2", true],
    ["one in (2, 1)", true],
    ["is_missing(none)", true],
    ["coalesce(none, one)", 1],
    ['(one > 0 ~ "first", one > -1 ~ "second", else "neither")', "first"],
    ['(none > 0 ~ "yes", else "no")', "no"],
  ]));

Deno.test("text is counted in code points, from 0", () =>
  assertValues([
    ['length("a😀é")', 3],
    ['substring("a😀éz", 1, 2)', "😀é"],
    ['upper("straße")', "STRASSE"],
    ['replace("a.b.c", ".", "$&")', "a$&b$&c"],
    ['replace("ab12", "([a-z]+)(\\d+)", "$2$1", regex=true)', "12ab"],
    [`contains("${"a".repeat(60)}!", "^(a+)+$", regex=true)`, false],
    ['"a" == "A"', false],
    ['"a" is "A"', true],
    ['"é" < "F"', true],
  ]));

Deno.test("dates know no time zone but UTC", () =>
  assertValues([
    ['as_datetime("2024-03-31T01:30:00+02:00")', "2024-03-30T23:30:00Z"],
    ['hour(as_datetime("2024-03-31 02:30"))', 2],
    ['weekday(as_date("2024-03-25"))', 1],
    ['as_date("2024-03-01") - as_date("2024-02-01")', 29],
    ['as_date("2023-12-31") + 1', "2024-01-01"],
    ['as_date("03/04/2024", dates="dmy")', "2024-04-03"],
  ]));

Deno.test("division by zero is missing, with a caveat that follows the value", async () => {
  const data = "a,b\n1,0\n4,2\n";
  const divided = await assertTable("calculate q = a / b\nsortdown a\nselect q", data, {
    q: [2, null],
  });
  assert.deepEqual(await divided.caveats(), ["q 2 division-by-zero"]);
  const total = await assertTable("summarise q = sum(a / b)", data, { q: [2] });
  assert.deepEqual(await total.caveats(), ["q 1 division-by-zero"]);
  assert.deepEqual(await (await run("calculate q = b != 0 ~ a / b, else 0", data)).caveats(), []);
});

Deno.test("sums are compensated, and a small spread survives a large mean", async () => {
  await assertTable("summarise s = sum(x)", "x\n1e100\n1.0\n-1e100\n", { s: [1] });
  await assertTable("summarise s = std(x)", "x\n1000000001\n1000000002\n1000000003\n", { s: [1] });
});

Deno.test("a mistake is named, at its place, with its mend", async () => {
  const data = "price,name\n1,a\n";
  await assertFails(
    "calculate x = prise * 2",
    data,
    /^line 2, column 15: .*"prise". Did you mean price\?/,
  );
  await assertFails("calculate x = hello", data, /put it in quotes: "hello"/);
  await assertFails("calculate x = name * 2", data, /name is text, but \* needs a number/);
  await assertFails("calculate x = sqr(price)", data, /no function "sqr". Did you mean sqrt\?/);
  await assertFails("calculate x = round()", data, /Write round\(number, \[places\]\)/);
  await assertFails('calculate x = match(name, "(")', data, /is not a regular expression/);
  await assertFails("summarise x = price", data, /Aggregate it/);
});

Deno.test("a comparison with null asks whether the value is missing", () =>
  assertTable(
    "calculate a = x == null, b = x != null, c = x in (2, null)\nselect a b c",
    "x,y\n1,1\n,1\n",
    {
      a: [false, true],
      b: [true, false],
      c: [false, true],
    },
  ));
