/** How long reads wait while the pipeline runs on the same server. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { median, milliseconds, printTable } from "./figures.ts";
import { beside, scratchFolder, writeFlights } from "./flights.ts";
import { clientOf, startServer } from "./hosts.ts";

const EVERY_MS = 10;
/** A server starts its Python process soon after its own start. */
const SETTLING_MS = 6_000;

using folder = scratchFolder();
await writeFlights(folder.path, 3);
const rows: string[][] = [];
for (const runtime of ["Deno", "Bun"]) {
  await using host = await startServer({ runtime: runtime.toLowerCase() });
  const cairn = await clientOf(host);
  const small = await cairn.create("Small", 'load "t.csv"');
  await small.upload("t.csv", "n\n1\n2\n");
  const [{ output }] = (await small.run()).cells;
  const heavy = await cairn.create("Heavy", readFileSync(beside("flights.cairn"), "utf8"));
  for (const name of ["flights.csv", "airports.csv"]) {
    await heavy.upload(name, readFileSync(join(folder.path, name)));
  }
  const paths = [
    `/tables/${output}`,
    `/objects/${output}`,
    `/workflows/${small.workflow}/branches/main`,
  ];
  const read = async (turn: number) => {
    const started = performance.now();
    await (await cairn.request(paths[turn % paths.length])).bytes();
    return performance.now() - started;
  };
  await Promise.all([pause(SETTLING_MS), ...paths.map((_, turn) => read(turn))]);

  // Reads go by the clock, not by the last answer, so that a stall counts for all that it delays.
  const reads: Promise<number>[] = [];
  const timer = setInterval(() => reads.push(read(reads.length)), EVERY_MS);
  const { cells } = await heavy.run().finally(() => clearInterval(timer));
  if (cells.at(-1)?.status !== "ran") {
    throw new Error(`The pipeline did not run: ${JSON.stringify(cells)}`);
  }
  const times = (await Promise.all(reads)).sort((one, other) => one - other);
  const figures = [median(times), times[Math.ceil(0.99 * times.length) - 1], Math.max(...times)];
  rows.push([runtime, String(times.length), ...figures.map(milliseconds)]);
}
printTable(`A read every ${EVERY_MS} ms, while the pipeline runs on three million flights`, [
  ["", "Reads", "Median", "p99", "Slowest"],
  ...rows,
]);
