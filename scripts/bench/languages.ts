/**
 * Times a code cell in each language on a running server, beside the same code in the language's
 * usual engine. Cairn's time is that of the whole run: loading the input, the sandbox, storing the
 * output. A peer has its input in memory already. The arguments are the rows and the rounds.
 */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { DatabaseSync } from "node:sqlite";
import { fileURLToPath } from "node:url";
import { DuckDBConnection } from "@duckdb/node-api";
import { ensureUser, OWNER } from "../../db/accounts.ts";
import { runBranch } from "../../functions/execute/run.ts";
import { openMachine } from "../../functions/hosts/machine.ts";
import { render } from "../cli/output.ts";
import { checkIn, readWorkflowFile } from "../cli/workflow-file.ts";

type Flight = { origin: string; delay: number; distance: number };
type Timed = { readonly ms: number; readonly answer: unknown };

const [ROWS = 200_000, ROUNDS = 5] = process.argv.slice(2).map(Number);
/** As between a person's edits, the next Python process has time to start. */
const PAUSE_MS = 2_500;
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
  { name: "SQL", tag: "sql", code: SQL, small: "select :least", peer: "SQLite", run: inSqlite },
  { name: "JavaScript", tag: "js", code: JAVASCRIPT, small: "least", peer: "V8", run: inV8 },
  { name: "TypeScript", tag: "ts", code: JAVASCRIPT, small: "least", peer: "V8", run: inV8 },
  { name: "Python", tag: "python", code: PYTHON, small: "least", peer: "CPython", run: inCPython },
];

const machine = await openMachine({ data: at("data"), variables: {}, threads: true });
const user = await ensureUser(machine.catalog, OWNER);

async function inCairn(tag: string, code: string, least: number): Promise<Timed> {
  const fence = `\`\`\`${tag}\n${code}\n\`\`\``;
  writeFileSync(at("w.cairn"), `load "flights.csv"\nparameter least = ${least}\n${fence}\n`);
  const place = await checkIn(machine, user, await readWorkflowFile(at("w.cairn")));
  await new Promise((resolve) => setTimeout(resolve, tag === "python" ? PAUSE_MS : 0));
  const started = performance.now();
  const { report, states } = await runBranch(machine, place, { user: user.id });
  const ms = performance.now() - started;
  const { output } = states[2];
  if (output === undefined || report.cells[2].status !== "ran") {
    throw new Error(`The cell did not run: ${JSON.stringify(report)}`);
  }
  const pieces = await Array.fromAsync(render(machine.objects, output, "json"));
  const texts = pieces.map((one) => typeof one === "string" ? one : new TextDecoder().decode(one));
  return { ms, answer: JSON.parse(texts.join("")) };
}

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

  console.log(`Filter and group ${ROWS} flights in one cell. Median of ${ROUNDS} warm runs.\n`);
  console.log("| | Small cell | This cell | Peer | Peer's time | Cairn's time ÷ the peer's |");
  console.log("| --- | --: | --: | --- | --: | --: |");
  for (const { name, tag, code, small, peer, run } of LANGUAGES) {
    await inCairn(tag, code, 0);
    const runs: Record<"small" | "own" | "peer", Timed[]> = { small: [], own: [], peer: [] };
    // Each round has another parameter, and so another key.
    for (let least = 301; least <= 300 + ROUNDS; least++) {
      const [own, other] = [await inCairn(tag, code, least), run(input, least)];
      const answer = JSON.stringify(own.answer);
      if (answer === "[]" || answer !== JSON.stringify(other.answer)) {
        throw new Error(`${name}'s answer differs from ${peer}'s: ${answer}`);
      }
      runs.own.push(own);
      runs.peer.push(other);
      runs.small.push(await inCairn(tag, small, least));
    }
    const [first, second, third] = [runs.small, runs.own, runs.peer].map(median);
    const ms = (value: number) => `${value.toFixed(value < 10 ? 1 : 0)} ms`;
    const cells = [name, ms(first), ms(second), peer, ms(third), (second / third).toFixed(1)];
    console.log(`| ${cells.join(" | ")} |`);
  }
} finally {
  machine.close();
  rmSync(folder, { recursive: true });
}
