/** Times one pipeline in Cairn and its peers, each in a process of its own, turn and turn about. */
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { DuckDBConnection } from "@duckdb/node-api";
import type { Answer, Measurement } from "./contender.ts";

const ROWS = 1_000_000;
const ROUNDS = 5;
const CONTENDERS = ["Cairn", "DuckDB", "Arquero"] as const;

const beside = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const dataset = (name: string) => beside(`../../node_modules/vega-datasets/data/${name}`);

async function prepare(folder: string): Promise<void> {
  const database = await DuckDBConnection.create();
  const target = join(folder, "flights.csv").replaceAll("'", "''");
  await database.run(`copy (from read_parquet($1) limit ${ROWS}) to '${target}'`, [
    dataset("flights-3m.parquet"),
  ]);
  database.closeSync();
  copyFileSync(dataset("airports.csv"), join(folder, "airports.csv"));
  copyFileSync(beside("flights.cairn"), join(folder, "flights.cairn"));
}

function runOnce(contender: string, folder: string): Measurement {
  const scratch = mkdtempSync(join(folder, "scratch-"));
  const words = ["run", "-A", beside(`${contender.toLowerCase()}.ts`), folder, scratch];
  const output = execFileSync(process.execPath, words, { encoding: "utf8" });
  rmSync(scratch, { recursive: true });
  return JSON.parse(output);
}

function checkAnswer(contender: string, answer: Answer, expected: Answer): void {
  const isClose = (one: number, other: number) => Math.abs(one - other) <= 1e-9 * Math.abs(other);
  const agrees = expected.length > 0 && answer.length === expected.length &&
    expected.every((row) => {
      const given = answer.find(({ state }) => state === row.state);
      return given?.flights === row.flights && isClose(given.delay, row.delay) &&
        isClose(given.pace, row.pace);
    });
  if (!agrees) {
    throw new Error(`${contender}'s answer differs from DuckDB's: ${JSON.stringify(answer)}`);
  }
}

function median(values: readonly number[]): number {
  return values.toSorted((one, other) => one - other)[values.length >> 1];
}

const folder = mkdtempSync(join(tmpdir(), "cairn-bench-"));
try {
  await prepare(folder);
  const runs: Record<string, Measurement[]> = { Cairn: [], DuckDB: [], Arquero: [] };
  for (let round = 1; round <= ROUNDS; round++) {
    console.error(`Round ${round} of ${ROUNDS}…`);
    CONTENDERS.forEach((contender) => runs[contender].push(runOnce(contender, folder)));
  }
  const medianOf = (contender: string, field: "ms" | "startupMs" | "peakBytes") =>
    median(runs[contender].map((run) => run[field]));
  console.log(`load → filter → calculate → join → sort → group, ${ROWS} flights`);
  console.log(`Median of ${ROUNDS} cold runs, on ${cpus().length} cores of ${cpus()[0].model}\n`);
  console.log("| | Time | Range | Cairn's time ÷ this | Peak memory | Start-up |");
  console.log("| --- | --: | --: | --: | --: | --: |");
  for (const contender of CONTENDERS) {
    runs[contender].forEach(({ answer }) => checkAnswer(contender, answer, runs.DuckDB[0].answer));
    const times = runs[contender].map(({ ms }) => Math.round(ms));
    const cells = [
      contender,
      `${median(times)} ms`,
      `${Math.min(...times)}–${Math.max(...times)} ms`,
      (medianOf("Cairn", "ms") / medianOf(contender, "ms")).toFixed(2),
      `${Math.round(medianOf(contender, "peakBytes") / 2 ** 20)} MB`,
      `${Math.round(medianOf(contender, "startupMs"))} ms`,
    ];
    console.log(`| ${cells.join(" | ")} |`);
  }
  console.log(`\nAll answers agree, over ${runs.DuckDB[0].answer.length} groups.`);
} finally {
  rmSync(folder, { recursive: true });
}
