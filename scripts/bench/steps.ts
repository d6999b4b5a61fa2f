/**
 * On Workers the clock stands still, so an engine's steps stand in for its time. This runs endless
 * work of several kinds on V8, as Workers do, and says how much CPU time a limit of 10 s then is.
 */
import process from "node:process";
import { engines } from "../../functions/hosts/engines.ts";
import { callJavaScript } from "../../functions/sandbox/js/quickjs.ts";
import { Database } from "../../functions/sandbox/sql/database.ts";
import type { Sandbox } from "../../functions/sandbox/sandbox.ts";
import { printTable } from "./figures.ts";

const LIMIT_SECONDS = 10;
/** The share of the limit that is run. */
const SHARE = 0.05;

const ROWS = `const rows = Array.from({ length: 1000 }, (_, at) =>
  ({ key: "key" + at % 97, value: at * 7919 % 1000, text: "some words of text " + at }));`;

const JAVASCRIPT = {
  "An empty loop": "",
  "Sorting": "rows.toSorted((one, other) => one.value - other.value)",
  "Sums in a Map": "rows.reduce((sums, { key, value }) => " +
    "sums.set(key, (sums.get(key) ?? 0) + value), new Map())",
  "Splitting text": 'rows.map(({ text }) => text.toUpperCase().split(" "))',
  "Copying rows": "rows.map((row) => ({ ...row, twice: 2 * row.value }))",
  "Through JSON": "rows.map((row) => JSON.parse(JSON.stringify(row)))",
};

const SQL = {
  "A sum": "sum(i)",
  "Distinct values": "count(distinct i * 7919 % 100003)",
  "Dates": "max(date('2020-01-01', (i % 999) || ' days'))",
  "Text": "sum(length(upper(printf('%d words', i))))",
};

const sandbox: Sandbox = {
  limits: { seconds: LIMIT_SECONDS * SHARE, memoryBytes: 64 << 20, outputBytes: 1 << 20 },
  engines,
  watch: (work) => work(),
  isAbandoned: () => false,
};

const rows: string[][] = [];

async function report(name: string, work: () => Promise<unknown>): Promise<void> {
  const before = process.threadCpuUsage();
  const ending = await work().catch((error) => error);
  if (!/time limit/.test(String(ending))) {
    throw ending;
  }
  const { user, system } = process.threadCpuUsage(before);
  rows.push([name, `${((user + system) / 1e6 / SHARE).toFixed(1)} s`]);
}

performance.now = () => 0;
const call = { seed: "0".repeat(64), names: {}, given: {}, mostPrinted: 0, mostShown: 0 };
// The first run of an engine compiles it.
await callJavaScript({ ...call, code: ROWS }, false, sandbox);
await Database.open(sandbox);

for (const [name, work] of Object.entries(JAVASCRIPT)) {
  const code = `${ROWS}\nwhile (true) { ${work} }`;
  await report(`JavaScript: ${name}`, () => callJavaScript({ ...call, code }, false, sandbox));
}
for (const [name, value] of Object.entries(SQL)) {
  const database = await Database.open(sandbox);
  const code = `with recursive n(i) as (select 1 union all select i + 1 from n)
    select ${value} from n`;
  await report(
    `SQL: ${name}`,
    () => Promise.try(() => database.work(() => database.execute(code))),
  );
}
printTable(`Endless work, stopped by its steps at a limit of ${LIMIT_SECONDS} s`, [
  ["", "CPU time"],
  ...rows,
]);
