/** `trace` on 100,000 links, beside a recursive query in DuckDB, which must keep the same ones. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { DuckDBConnection } from "@duckdb/node-api";
import { ensureUser, OWNER } from "../../db/accounts.ts";
import { runBranch } from "../../functions/execute/run.ts";
import { openMachine } from "../../functions/hosts/machine.ts";
import { render } from "../cli/output.ts";
import { checkIn, readWorkflowFile } from "../cli/workflow-file.ts";
import { median, milliseconds, printTable, ratio } from "./figures.ts";
import { scratchFolder } from "./flights.ts";

const LINKS = 100_000;
const SOURCES = 500;
const FACTORS = 2_000;
const STEPS = 5;
const ROUNDS = 5;

/** Invented links. A few factors are mentioned very often, so there are many cycles and paths. */
function linksCsv(): string {
  let state = 7;
  const random = () => (state = state * 48271 % 2147483647) / 2147483647;
  const factor = () => `Factor ${Math.floor(FACTORS ** random())}`;
  const rows = Array.from(
    { length: LINKS },
    (_, row) => `${row + 1},${factor()},${factor()},S${row % SOURCES},What was said in link ${row}`,
  );
  return `link_id,from_label,to_label,source_id,quote\n${rows.join("\n")}\n`;
}

function queryOf(type: string, from: string, to: string): string {
  const thread = type === "threads" ? "source_id" : "''";
  const reached = (name: string, start: string, near: string, far: string) =>
    `${name}(thread, factor, steps) as (
      select distinct ${thread}, ${near}, 0 from links where ${near} = '${start}'
      union select thread, ${far}, steps + 1 from ${name}
        join links on ${near} = factor and ${thread} = thread where steps + 1 < ${STEPS})`;
  const nearest = (name: string) =>
    `(select thread, factor, min(steps) as steps from ${name} group by all)`;
  return `create or replace table kept as with recursive
      ${reached("onward", from, "from_label", "to_label")},
      ${reached("back", to, "to_label", "from_label")}
    select links.* from links
      join ${nearest("onward")} a on a.factor = from_label and a.thread = ${thread}
      join ${nearest("back")} b on b.factor = to_label and b.thread = ${thread}
    where a.steps + b.steps < ${STEPS} order by link_id`;
}

using folder = scratchFolder();
const [csv, workflow] = ["links.csv", "trace.cairn"].map((name) => join(folder.path, name));
writeFileSync(csv, linksCsv());
const machine = await openMachine({ data: join(folder.path, "data"), variables: {} });
const user = await ensureUser(machine.catalog, OWNER);
const duckDb = await DuckDBConnection.create();
await duckDb.run("create table links as from read_csv($1)", [csv]);

/** The time of a run in which only the last line is new, and the ids of the links that it gives. */
async function inCairn(line: string): Promise<{ ms: number; ids: number[] }> {
  writeFileSync(workflow, `load "links.csv"\n${line}\n`);
  const place = await checkIn(machine, user, await readWorkflowFile(workflow));
  const started = performance.now();
  const { report, states } = await runBranch(machine, place, { user: user.id });
  const ms = performance.now() - started;
  const output = states.at(-1)?.current;
  if (output === undefined || report.cells.at(-1)?.status !== "ran") {
    throw new Error(`The last cell did not run: ${JSON.stringify(report)}`);
  }
  const pieces = await Array.fromAsync(render(machine.objects, output, "json"));
  const rows: { link_id: number }[] = await new Response(new Blob(pieces as BlobPart[])).json();
  return { ms, ids: rows.map((row) => row.link_id) };
}

async function round(type: string, number: number) {
  const [from, to] = [`Factor ${number + 1}`, `Factor ${number + 2}`];
  const line = `trace from=${from} to=${to} anywhere=false steps=${STEPS} type=${type}`;
  const { ms, ids } = await inCairn(line);
  const started = performance.now();
  await duckDb.run(queryOf(type, from, to));
  const peerMs = performance.now() - started;
  const expected = (await duckDb.runAndReadAll("select link_id from kept")).getRows();
  if (ids.length === 0 || ids.join() !== expected.join()) {
    throw new Error(`${line} keeps ${ids.length} links, and DuckDB ${expected.length}.`);
  }
  return { ms, peerMs, kept: ids.length };
}

await inCairn("");
const rows: string[][] = [];
for (const type of ["threads", "paths"]) {
  const rounds = [];
  for (let number = 0; number < ROUNDS; number++) {
    rounds.push(await round(type, number));
  }
  const times = rounds.map(({ ms }) => ms);
  const peerMs = median(rounds.map((one) => one.peerMs));
  rows.push([
    `\`type=${type}\``,
    median(rounds.map(({ kept }) => kept)).toLocaleString("en"),
    milliseconds(median(times)),
    milliseconds(Math.max(...times)),
    milliseconds(peerMs),
    ratio(median(times), peerMs),
  ]);
}
duckDb.closeSync();
machine.close();
printTable(
  `trace of ${LINKS.toLocaleString("en")} links over ${STEPS} steps, median of ${ROUNDS} searches`,
  [["", "Links kept", "Cairn, read and stored", "Slowest", "DuckDB, in memory", "Ratio"], ...rows],
);
