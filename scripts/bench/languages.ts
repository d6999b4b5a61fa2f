/**
 * Times a code cell in each language on `cairn serve`, beside the same code in the language's usual
 * engine. Cairn's time is a client's, over HTTP: saving the text, running it, and getting the rows.
 * A peer has its input in memory already. The arguments are the rows and the rounds.
 */
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { DatabaseSync } from "node:sqlite";
import { fileURLToPath } from "node:url";
import { DuckDBConnection } from "@duckdb/node-api";
import type { RunReport } from "../../functions/script/report.ts";

type Flight = { origin: string; delay: number; distance: number };
type Timed = { readonly ms: number; readonly answer: unknown };

const [ROWS = 200_000, ROUNDS = 5] = process.argv.slice(2).map(Number);
/** As between a person's edits, the next Python process has time to start. */
const PAUSE_MS = 2_500;
const CAIRN = fileURLToPath(new URL("../cairn.ts", import.meta.url));
const FLIGHTS = "../../node_modules/vega-datasets/data/flights-3m.parquet";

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

const folder = mkdtempSync(join(tmpdir(), "cairn-bench-"));
const at = (name: string) => join(folder, name);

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

const cairn = (...words: string[]) => ["run", "-A", CAIRN, ...words, "--data", at("data")];
const token = String(execFileSync(process.execPath, cairn("token", "create"))).trim();
const server = spawn(process.execPath, cairn("serve", "--port", "0"));
const origin = await new Promise<string>((resolve, reject) => {
  server.on("exit", () => reject(new Error("The server did not start.")));
  server.stdout.on("data", (text) => {
    const [, address] = /Cairn is at (\S+)/.exec(text) ?? [];
    return address && resolve(address);
  });
  server.stderr.resume();
});

async function send(method: string, path: string, body?: BodyInit, type = "text/plain") {
  const headers = { Authorization: `Bearer ${token}`, ...body && { "Content-Type": type } };
  const response = await fetch(`${origin}/api/v1${path}`, { method, headers, body });
  if (!response.ok) {
    throw new Error(await response.text());
  }
  return response.json();
}

/** From saving the edited text to having the cell's output. */
async function inCairn(branch: string, tag: string, code: string, least: number): Promise<Timed> {
  const script = `load "flights.csv"\nparameter least = ${least}\n\`\`\`${tag}\n${code}\n\`\`\`\n`;
  const started = performance.now();
  await send("PUT", `${branch}/script`, script);
  const { cells: [, , cell] }: RunReport = await send("POST", `${branch}/run`);
  if (cell.status !== "ran") {
    throw new Error(`The cell did not run: ${JSON.stringify(cell)}`);
  }
  const answer = await send("GET", `/tables/${cell.output}`);
  return { ms: performance.now() - started, answer };
}

const ms = (value: number) => `${value.toFixed(value < 10 ? 1 : 0)} ms`;

function median(runs: readonly Timed[]): number {
  return runs.map(({ ms }) => ms).sort((one, other) => one - other)[runs.length >> 1];
}

try {
  const database = await DuckDBConnection.create();
  await database.run(
    `create table flights as select origin, delay, distance from read_parquet($1) limit ${ROWS}`,
    [fileURLToPath(new URL(FLIGHTS, import.meta.url))],
  );
  const target = at("flights").replaceAll("'", "''");
  await database.run(`copy flights to '${target}.csv'; copy flights to '${target}.json' (array)`);
  database.closeSync();
  const input: Flight[] = JSON.parse(readFileSync(at("flights.json"), "utf8"));
  const { id } = await send("POST", "/workflows", '{"title": "Languages"}', "application/json");
  const branch = `/workflows/${id}/branches/main`;
  await send("PUT", `${branch}/files/flights.csv`, readFileSync(at("flights.csv"), "utf8"));
  const warm = async (tag: string, code: string, least: number) => {
    await new Promise((resolve) => setTimeout(resolve, tag === "python" ? PAUSE_MS : 0));
    return inCairn(branch, tag, code, least);
  };

  console.log(`Filter and group ${ROWS} flights in one cell. Median of ${ROUNDS} warm runs.\n`);
  console.log("| | Small cell | This cell | Peer | Peer's time | Cairn's time ÷ the peer's |");
  console.log("| --- | --: | --: | --- | --: | --: |");
  for (const { name, tag, code, small, peer, run } of LANGUAGES) {
    await warm(tag, code, 0);
    const runs: Record<"small" | "own" | "peer", Timed[]> = { small: [], own: [], peer: [] };
    // Each round has another parameter, and so another key.
    for (let least = 301; least <= 300 + ROUNDS; least++) {
      const [own, other] = [await warm(tag, code, least), run(input, least)];
      const answer = JSON.stringify(own.answer);
      if (answer === "[]" || answer !== JSON.stringify(other.answer)) {
        throw new Error(`${name}'s answer differs from ${peer}'s: ${answer}`);
      }
      runs.own.push(own);
      runs.peer.push(other);
      runs.small.push(await warm(tag, small, least));
    }
    const [first, second, third] = [runs.small, runs.own, runs.peer].map(median);
    const cells = [name, ms(first), ms(second), peer, ms(third), (second / third).toFixed(1)];
    console.log(`| ${cells.join(" | ")} |`);
  }

  // Each cell uses up a process, so cells that follow at once soon have to wait for one.
  const hurried = [await warm("python", SMALL, 1)];
  for (let least = 2; least <= 5; least++) {
    hurried.push(await inCairn(branch, "python", SMALL, least));
  }
  const times = hurried.map((one) => ms(one.ms)).join(", ");
  console.log(
    `\nPython's cells above are ${PAUSE_MS / 1000} s apart; a small one's target is 300 ms.`,
  );
  console.log(`Five small ones with no pause between them: ${times}.`);
} finally {
  server.kill();
  await once(server, "close");
  rmSync(folder, { recursive: true });
}
