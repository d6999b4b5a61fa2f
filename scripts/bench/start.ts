/** `cairn run` of a workflow whose cells are all reused, beside a process that only opens libSQL. */
import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import { median, milliseconds, printTable, ratio } from "./figures.ts";
import { beside, scratchFolder } from "./flights.ts";

const ROUNDS = 15;

using folder = scratchFolder();
const deno = (script: string) => [process.execPath, "run", "-A", beside(script)];
const run = ["run", beside("../../examples/rain-in-seattle.cairn"), "--data", folder.path];
const COMMANDS = {
  "Deno, opening libSQL": [...deno("bare-libsql.ts"), join(folder.path, "bare.db")],
  "The package's build, on Deno": [...deno("../../lib/cairn.js"), ...run],
  "The same through its Node launcher": ["node", beside("../../bin/cairn.js"), ...run],
  "From source": [...deno("../cairn.ts"), ...run],
};

function time([command, ...words]: string[], isWarm: boolean): number {
  const started = performance.now();
  const { status, stderr } = spawnSync(command, words, { encoding: "utf8" });
  if (status !== 0 || (isWarm && words.includes("--data") && !/: \d+ reused\.$/m.test(stderr))) {
    throw new Error(`Not all was reused: ${stderr}`);
  }
  return performance.now() - started;
}

execFileSync(process.execPath, deno("../pack.ts").slice(1));
const commands = Object.values(COMMANDS);
commands.forEach((command) => time(command, false));
const rounds = Array.from({ length: ROUNDS }, () => commands.map((command) => time(command, true)));
const times = commands.map((_, index) => median(rounds.map((round) => round[index])));
printTable(`cairn run of a reused workflow, median of ${ROUNDS} processes`, [
  ["", "Time", "÷ the first row"],
  ...Object.keys(COMMANDS).map((name, index) => [
    name,
    milliseconds(times[index]),
    ratio(times[index], times[0]),
  ]),
]);
