import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { statusesOf } from "../support/client.ts";
import { js, runOn, sql, startWitness, ts, TYPED } from "../support/code.ts";
import { folderWith } from "../support/folders.ts";
import { assertFails, assertTable, run, sharedSite } from "../support/scripts.ts";
import { openSite } from "../support/site.ts";

const site = await sharedSite();
const valueOf = async (script, files) => (await runOn(site, script, files)).output();

Deno.test("a table of every type comes back with the same hash, whole or empty", async () => {
  const whole = await run(js`input.map((row) => ({ ...row }))`, TYPED);
  assert.equal(whole.output, whole.cells[0].output, whole.error);
  const none = await run(js`input.filter(() => false)`, TYPED);
  assert.equal(none.output, (await run("filter whole == 99", TYPED)).output, none.error);
  await assertTable(js`[{ a: 1n, d: new Date(0) }, { constructor: [1], a: NaN }]`, {}, {
    a: [1, null],
    d: ["1970-01-01T00:00:00Z", null],
    constructor: [null, "[1]"],
  });
});

Deno.test("columns that are named by numbers keep their places, and new ones go last", async () => {
  const years = "2021,name,2020,2019,note\n1,a,2,3,b\n";
  const same = await run(js`input`, years);
  assert.equal(same.output, same.cells[0].output, same.error);
  await assertTable(js`input.map(({ note, ...row }) => ({ ...row, 7: 0, sum: 6 }))`, years, [
    ...[["2021", [1]], ["name", ["a"]], ["2020", [2]], ["2019", [3]], ["sum", [6]], ["7", [0]]],
  ]);
});

Deno.test("localeCompare orders words as this runtime's Intl does for English", async () => {
  const words = "Zoe adam Émile eve Eve ève côte coté cote a10 a9 A9 b".split(" ");
  const code = `[undefined, { numeric: true }, { sensitivity: "base" }].map((options) =>
    ${JSON.stringify(words)}.sort((one, other) => one.localeCompare(other, "en", options)))`;
  assert.deepEqual(await valueOf(js`${code}`), eval(code));
});

Deno.test("the last expression is the value; without one, the current value stays", async () => {
  assert.deepEqual(await valueOf(js`const a = 1;${"\n"}{ a, b: [2] }`), { a: 1, b: [2] });
  assert.equal(await valueOf(js`await Promise.resolve(1); Promise.resolve("x"); // done`), "x");
  assert.equal(await valueOf(js`export default 6 * 7`), 42);
  for (const code of ["print(input.length)", "let a; a = 2", "export const b = 1", ""]) {
    await assertTable(`${js`${code}`}select a`, "a,b\n1,2\n", { a: [1] });
  }
});

Deno.test("TypeScript runs with its types taken out", async () => {
  const script = ts`
interface Row { a: number }
export enum Size { Small, Large }
export const twice = <T,>(value: T): T[] => [value, value];` +
    js`twice(Size.Large)`;
  assert.deepEqual(await valueOf(script), [1, 1]);
});

Deno.test("exports reach the verbs, SQL and later JavaScript", async () => {
  const script = js`
export const least = 2, names = ["b", "c"], extra = [{ k: "b", note: "bee" }];
export const exact = { z: new Map([[1, new Set([2n])]]), a: [new Date(5), NaN] };` +
    `filter n >= least\njoin extra\n` +
    sql`select k, note from input where k in (select value from json_each(:names))`;
  await assertTable(script, "k,n\na,5\nb,2\nc,1\n", { k: ["b"], note: ["bee"] });
  const later =
    js`[Object.keys(exact), exact.z.get(1).has(2n), exact.a[0].getTime(), isNaN(exact.a[1])]`;
  assert.deepEqual(await (await run(script + later, "k,n\n")).artifact().then((a) => a.value), [
    ["z", "a"],
    true,
    5,
    true,
  ]);
});

Deno.test("a function is called below, and what it captured is in its hash", async () => {
  const script = (rate, other) =>
    `parameter rate = ${rate}\n` + js`
const other = ${other}, offsets = { a: 1 };
const scale = (x) => x * rate;
export function price(x) { return x > 3 ? price(x - 1) : scale(x) + offsets.a; }
print(other)` + "parameter rate = 1000\n" + js`price(5)`;
  const { workflow, output } = await runOn(site, script(2, 1));
  assert.equal(await output(), 7);
  await workflow.save(script(2, 99));
  assert.equal(statusesOf(await workflow.run()), "reused ran reused reused");
  await workflow.save(script(3, 99));
  const report = await workflow.run();
  assert.equal(report.cells[3].status, "ran");
  assert.equal((await site.owner.json("GET", `/objects/${report.cells[3].output}`)).value, 10);
});

Deno.test("closures, classes and instances are made again as they were, and silently", async () => {
  const { output, shown } = await runOn(
    site,
    js`
let k = 5;
export const add = ((n) => (x) => x + n)(k), drawn = Math.random(), again = ((n) => () => n)(drawn);
export const even = (n) => n === 0 || odd(n - 1), odd = (n) => n !== 0 && even(n - 1);
k = 6;
export class Point { x = k; }
export const origin = new Point(), pattern = /a+/;
export const ring = [{ next: null }];
ring[0].next = ring[0];
print("once")` + js`export const addTen = (x) => add(add(x))` +
      js`[addTen(1), origin instanceof Point, origin.x, again() === drawn, odd(7), pattern.test("a"), ring[0].next === ring[0]]`,
  );
  assert.deepEqual(await output(), [11, true, 6, true, true, true, true]);
  assert.deepEqual(await shown(), []);
});

Deno.test("a name that a cell does not mention, or a comment, leaves it reused", async () => {
  const script = (unused, comment) =>
    `parameter used = 1\nparameter unused = ${unused}\n` +
    js`[{ unused: used }].map((unused) => unused) // ${comment}` +
    sql`select unused, :used as b from input -- ${comment}`;
  const { workflow, errors } = await runOn(site, script(1, "a"));
  assert.deepEqual(errors, []);
  await workflow.save(script(2, "unused"));
  assert.equal(statusesOf(await workflow.run()), "reused ran reused reused");
  await assertFails(
    `parameter hidden = 1\n${js`eval("hid" + "den")`}`,
    {},
    /'hidden' is not defined/,
  );
});

Deno.test("a failure blocks only the cells that use its names", async () => {
  const { cells } = await run(js`export const a = null.b` + js`a` + js`1 + 1`);
  assert.equal(statusesOf({ cells }), "failed blocked ran");
});

Deno.test("a cell prints, shows and writes, in order", async () => {
  const png = Buffer.from("\x89PNG\r\n\x1a\n\xff", "latin1");
  const { shown, output } = await runOn(
    site,
    js`
console.log("a", 1, { b: [2] }); print(files.text("note.txt"));
show.markdown("# Hi"); show.html("<b>x</b>"); show([{ a: 1 }]);
show.image("<svg xmlns='http://www.w3.org/2000/svg'/>"); show.image(files.bytes("p.png"));
show.chart({ mark: "bar", data: { values: [{ x: 1 }] } });
files.write("out.csv", "name\n" + files.text("note.txt"))` + 'load "out.csv"',
    { "note.txt": "é😀", "p.png": png },
  );
  const all = await shown(0);
  assert.deepEqual(all.map(([sort]) => sort), [
    "text",
    "text",
    "text",
    "table",
    "image/svg+xml",
    "image/png",
    "chart",
    "out.csv",
  ]);
  assert.deepEqual(all.slice(0, 3).map(([, { format, text }]) => [format, text]), [
    ["plain", 'a 1 {"b":[2]}\né😀\n'],
    ["markdown", "# Hi"],
    ["html", "<b>x</b>"],
  ]);
  assert.deepEqual(all[5][1], new Uint8Array(png));
  assert.deepEqual(all[6][1].spec, { mark: "bar" });
  assert.deepEqual(await output(), [{ name: "é😀" }]);
});

Deno.test("an error is on the user's own line, with what was printed before it", async () => {
  const { cells } = await run(
    js`// why${"\n\n"}print("so far");${"\n"}const a = null;${"\n\n"}1 + a.b`,
  );
  assert.match(cells[0].error, /^line 7, column [56]: TypeError: cannot read property 'b' of null/);
  assert.equal(cells[0].problem.printed, "so far\n");
  await assertFails(ts`// why${"\n"}const a: number = ;`, {}, /^line 3, column 19: SyntaxError/);
  await assertFails(
    ts`type A = 1;${"\n\n"}throw new Error("no" as string)`,
    {},
    /^line 4, .*Error: no\./,
  );
  await assertFails(js`await new Promise(() => {})`, {}, /nothing will settle/);
  await assertFails(js`show.image("x")`, {}, /takes a PNG/);
});

Deno.test("a cell reaches no network, file, module or clock", async () => {
  await using witness = await startWitness();
  using folder = folderWith({ "secret.js": "export default 1" });
  const path = JSON.stringify(folder.at("secret.js"));
  for (
    const code of [
      `fetch("${witness.url}")`,
      `require("fs")`,
      "process.env",
      `Deno.readTextFileSync(${path})`,
      `await import(${path})`,
      `await import("${witness.url}")`,
    ]
  ) {
    await assertFails(js`${code}`, {}, /has no network, modules/);
  }
  await assertFails(js`import secret from ${path}`, {}, /cannot import/);
  await assertFails(js`files.text(${path})`, {}, /There is no file named/);
  await assertFails(js`const name = ${path}; files.text(name)`, {}, /by its name in quotes/);
  for (const code of ["Date.now()", "new Date()", "Date()"]) {
    await assertFails(js`${code}`, {}, /has no clock/);
  }
  assert.equal(witness.visits, 0);
  assert.deepEqual(
    await valueOf(
      js`[new Date(2024, 6, 1, 12).toISOString(), new Date(0).getHours(), +new (new Date(5).constructor)()]`,
    ),
    ["2024-07-01T12:00:00.000Z", 0, 0],
  );
});

Deno.test("nothing is carried between cells, and random numbers come from the key", async () => {
  assert.deepEqual(
    await valueOf(js`globalThis.left = 1; Array.prototype.left = 2` + js`[typeof left, [].left]`),
    ["undefined", null],
  );
  using other = await openSite();
  const drawn = await valueOf(js`[Math.random(), Math.random()]`);
  assert.deepEqual(await (await runOn(other, js`[Math.random(), Math.random()]`)).output(), drawn);
  assert.equal(new Set([...drawn, await valueOf(js`Math.random()`)]).size, 3);
});

Deno.test("a change to input that is not handed on is warned of", async () => {
  for (const code of ["input = input.slice(1);", "input.forEach((row) => row.x = 1)"]) {
    assert.match((await run(js`${code}`, TYPED)).messages.join(), /own copy of input/);
  }
  assert.deepEqual((await run(js`export const rows = input.length`, TYPED)).messages, []);
});

Deno.test("a function keeps the change that its cell made to a class from above", async () => {
  const script = js`export class Unit { static size = 1 }` +
    js`Unit.size = 5; export const size = () => Unit.size` + js`size()`;
  assert.equal(await valueOf(script), 5);
});
