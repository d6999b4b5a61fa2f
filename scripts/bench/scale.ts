/** The pipeline on ten times the rows, and with a column of distinct texts; and memory by rows. */
import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { contest, type Standing } from "./contest.ts";
import { megabytes, milliseconds, printTable, ratio } from "./figures.ts";
import { beside, scratchFolder, STREAMING, streamingAnswer, writeFlights } from "./flights.ts";

const ROUNDS = 3;

using folder = scratchFolder();
const workflow = join(folder.path, "flights.cairn");

function whole(): Standing[] {
  copyFileSync(beside("flights.cairn"), workflow);
  return contest(["Cairn", "DuckDB"], folder.path, ROUNDS);
}

async function streamingPeak(): Promise<string> {
  writeFileSync(workflow, STREAMING);
  const [{ peakBytes }] = contest(["Cairn"], folder.path, 1, await streamingAnswer(folder.path));
  return megabytes(peakBytes);
}

const rows: string[][] = [];
let first: Standing | undefined;
for (const [millions, hasTickets] of [[1, false], [5, false], [10, false], [1, true]] as const) {
  await writeFlights(folder.path, millions, hasTickets);
  const [cairn, duckDb] = whole();
  first ??= cairn;
  rows.push([
    `${millions} million${hasTickets ? ", with a column of distinct texts" : ""}`,
    milliseconds(cairn.ms),
    ratio(cairn.ms, first.ms),
    ratio(cairn.ms, duckDb.ms),
    await streamingPeak(),
  ]);
}
printTable(`The same pipeline on other tables, median of ${ROUNDS} cold runs`, [
  ["Flights", "Time", "÷ the first row", "÷ DuckDB's", "Peak memory of load, filter, calculate"],
  ...rows,
]);
