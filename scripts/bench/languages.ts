/**
 * Times a code cell in each language on `cairn serve`, beside the same code in the language's usual
 * engine. Cairn's time is a client's, over HTTP: saving the text, running it, and getting the rows.
 * A peer has its input in memory already.
 */
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { setTimeout as pause } from "node:timers/promises";
import { DuckDBConnection } from "@duckdb/node-api";
import { median, milliseconds, printTable, ratio } from "./figures.ts";
import { dataset, scratchFolder } from "./flights.ts";
import { clientOf, startServer } from "./hosts.ts";

type Flight = { origin: string; delay: number; distance: number };
type Timed = { readonly ms: number; readonly answer: unknown };

const ROWS = 200_000;
const ROUNDS = 5;
/** As between a person's edits, the next Python process has time to start. */
const PAUSE_MS = 2_500;

const SQL = `select origin, count(*) as flights, sum(delay) as delay from input
where distance > :least group by origin order by origin`;

const JAVASCRIPT = `const totals = new Map();
for (const { origin, delay, distance } of input) {
  if (distance > least) {
    const total = totals.get(origin) ?? { origin, flights: 0, delay: 0 };
    totals.set(origin, total);
    total.flights++;
    total.delay += delay;
  }
}
[...totals.keys()].sort().map((origin) => totals.get(origin))`;

const PYTHON = `_totals = {}
for _row in input:
    if _row["distance"] > least:
        _origin = _row["origin"]
        _total = _totals.setdefault(_origin, {"origin": _origin, "flights": 0, "delay": 0})
        _total["flights"] += 1
        _total["delay"] += _row["delay"]
[_totals[_origin] for _origin in sorted(_totals)]`;

/** The same in JavaScript and Python. */
const SMALL = '[{"n": least}]';

using folder = scratchFolder();
const at = (name: string) => join(folder.path, name);

/** The code with its last line, which is its value, put after some words. */
const giving = (words: string, code: string) => code.replace(/.*$/, (last) => words + last);

function timed(work: () => unknown): Timed {
  const started = performance.now();
  const answer = work();
  return { ms: performance.now() - started, answer };
}

function inSqlite(input: readonly Flight[], least: number): Timed {
  return timed(() => {
    const database = new DatabaseSync(":memory:");
    database.exec("create table input (origin text, delay integer, distance integer); begin");
    const insert = database.prepare("insert into input values (?, ?, ?)");
    input.forEach(({ origin, delay, distance }) => insert.run(origin, delay, distance));
    return database.prepare(SQL).all({ least });
  });
}

function inV8(input: readonly Flight[], least: number): Timed {
  return timed(() => new Function("input", "least", giving("return ", JAVASCRIPT))(input, least));
}

function inCPython(_input: readonly Flight[], least: number): Timed {
  const program = `import json, sys, time
input, least = json.load(open(sys.argv[1])), ${least}
started = time.perf_counter()
${giving("answer = ", PYTHON)}
print(json.dumps({"ms": 1000 * (time.perf_counter() - started), "answer": answer}))`;
  return JSON.parse(String(execFileSync("python3", ["-c", program, at("flights.json")])));
}

const LANGUAGES = [
  {
    name: "SQL",
    tag: "sql",
    code: SQL,
    small: "select :least as n",
    peer: "SQLite",
    run: inSqlite,
  },
  { name: "JavaScript", tag: "js", code: JAVASCRIPT, small: SMALL, peer: "V8", run: inV8 },
  { name: "TypeScript", tag: "ts", code: JAVASCRIPT, small: SMALL, peer: "V8", run: inV8 },
  { name: "Python", tag: "python", code: PYTHON, small: SMALL, peer: "CPython", run: inCPython },
];

const database = await DuckDBConnection.create();
await database.run(
  `create table flights as select origin, delay, distance from read_parquet($1) limit ${ROWS}`,
  [dataset("flights-3m.parquet")],
);
const target = at("flights").replaceAll("'", "''");
await database.run(`copy flights to '${target}.csv'; copy flights to '${target}.json' (array)`);
database.closeSync();
const input: Flight[] = JSON.parse(readFileSync(at("flights.json"), "utf8"));

await using host = await startServer();
const cairn = await clientOf(host);
const branch = await cairn.create("Languages");
await branch.upload("flights.csv", readFileSync(at("flights.csv")));

/** From saving the edited text to having the cell's output. */
async function inCairn(tag: string, code: string, least: number): Promise<Timed> {
  const script = `load "flights.csv"\nparameter least = ${least}\n\`\`\`${tag}\n${code}\n\`\`\`\n`;
  const started = performance.now();
  await branch.save(script);
  const { cells: [, , cell] } = await branch.run();
  if (cell.status !== "ran") {
    throw new Error(`The cell did not run: ${JSON.stringify(cell)}`);
  }
  const answer = await cairn.rows(cell.output ?? "");
  return { ms: performance.now() - started, answer };
}

async function warm(tag: string, code: string, least: number): Promise<Timed> {
  await pause(tag === "python" ? PAUSE_MS : 0);
  return inCairn(tag, code, least);
}

const rows: string[][] = [];
for (const { name, tag, code, small, peer, run } of LANGUAGES) {
  await warm(tag, code, 0);
  const times: Record<"small" | "own" | "peer", number[]> = { small: [], own: [], peer: [] };
  // Each round has another parameter, and so another key.
  for (let least = 301; least <= 300 + ROUNDS; least++) {
    const [own, other] = [await warm(tag, code, least), run(input, least)];
    const answer = JSON.stringify(own.answer);
    if (answer === "[]" || answer !== JSON.stringify(other.answer)) {
      throw new Error(`${name}'s answer differs from ${peer}'s: ${answer}`);
    }
    times.own.push(own.ms);
    times.peer.push(other.ms);
    times.small.push((await warm(tag, small, least)).ms);
  }
  const medians = [times.small, times.own, times.peer].map(median);
  rows.push([
    `${name}, beside ${peer}`,
    ...medians.map(milliseconds),
    ratio(medians[1], medians[2]),
  ]);
}
printTable(`Filter and group ${ROWS.toLocaleString("en")} flights, median of ${ROUNDS} warm runs`, [
  ["", "A small cell", "This cell", "The peer", "Ratio"],
  ...rows,
]);

// Each cell uses up a process, so cells that follow at once soon have to wait for one.
const hurried = [await warm("python", SMALL, 1)];
for (let least = 2; least <= 5; least++) {
  hurried.push(await inCairn("python", SMALL, least));
}
console.log(
  `Python's cells above are ${PAUSE_MS / 1000} s apart. Five small ones with no pause take ` +
    `${hurried.map(({ ms }) => milliseconds(ms)).join(", ")}.\n`,
);
