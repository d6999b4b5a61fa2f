/** A build of 1,000 targets with nothing to do, by `cairn redo` and by GNU make. */
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { median, milliseconds, printTable, ratio } from "./figures.ts";
import { beside, scratchFolder } from "./flights.ts";

const TARGETS = 1000;
const ROUNDS = 9;
/** Until a file is this old, Cairn does not trust its times, and reads it. */
const SETTLING_MS = 2200;

/** Each target is made from a source of its own and one that all share, and each build is noted. */
const RECIPE = (source: string, target: string) =>
  `echo >> builds; cat ${source} shared > ${target}`;
const NAMES = Array.from({ length: TARGETS }, (_, at) => `part${at}`);
const GOALS = NAMES.map((name) => `${name}.out`).join(" ");
const FILES = {
  ...Object.fromEntries(NAMES.map((name) => [`${name}.in`, `${name}\n`])),
  "shared": "shared\n",
  "builds": "",
  "all.do": `redo-ifchange ${GOALS}\n`,
  "default.out.do": `redo-ifchange $2.in shared\n${RECIPE("$2.in", "$3")}\n`,
  "Makefile": `all: ${GOALS}\n%.out: %.in shared\n\t${RECIPE("$<", "$@")}\n`,
};

const COMMANDS = {
  "GNU make": ["make", "-s", "-j2"],
  "cairn redo, from source": [process.execPath, "run", "-A", beside("../cairn.ts"), "redo", "-j2"],
};

using scratch = scratchFolder();
const contenders = Object.entries(COMMANDS).map(([name, [program, ...words]], at) => {
  const cwd = join(scratch.path, String(at));
  mkdirSync(cwd);
  Object.entries(FILES).forEach(([file, text]) => writeFileSync(join(cwd, file), text));
  const env = { ...process.env, CAIRN_DATA: join(cwd, ".cairn"), MAKEFLAGS: "" };
  const builds = () => readFileSync(join(cwd, "builds")).length;

  function time(expected: number): number {
    const before = builds();
    const started = performance.now();
    const { status, stderr } = spawnSync(program, words, { cwd, env, encoding: "utf8" });
    const ms = performance.now() - started;
    if (status !== 0 || builds() - before !== expected) {
      throw new Error(`${name} built ${builds() - before} targets, not ${expected}: ${stderr}`);
    }
    return ms;
  }
  function timeEdit(round: number): number {
    writeFileSync(join(cwd, `${NAMES[round]}.in`), "edited\n");
    return time(1);
  }
  return { name, time, timeEdit };
});

const medians = (measure: (contender: typeof contenders[number], round: number) => number) => {
  const rounds = Array.from(
    { length: ROUNDS },
    (_, round) => contenders.map((contender) => measure(contender, round)),
  );
  return contenders.map((_, at) => median(rounds.map((round) => round[at])));
};

const first = contenders.map(({ time }) => time(TARGETS));
await new Promise((resolve) => setTimeout(resolve, SETTLING_MS));
const idle = medians(({ time }) => time(0));
const edited = medians(({ timeEdit }, round) => timeEdit(round));
printTable(`A build of ${TARGETS} targets with -j2; the first once, else the median of ${ROUNDS}`, [
  ["", "Nothing to do", "÷ make", "One source edited", "First build"],
  ...contenders.map(({ name }, at) => [
    name,
    milliseconds(idle[at]),
    ratio(idle[at], idle[0]),
    milliseconds(edited[at]),
    milliseconds(first[at]),
  ]),
]);
