/** Runs contenders, each in a process of its own, turn and turn about. */
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import type { Measurement } from "./contender.ts";
import { median } from "./figures.ts";
import { beside, checkAnswer, type Rows, scratchFolder } from "./flights.ts";

export type Contender = "Cairn" | "DuckDB" | "Arquero";

/** Medians, but for `range`. */
export type Standing = Record<"ms" | "editedMs" | "startupMs" | "peakBytes", number> & {
  readonly range: string;
};

function runOnce(contender: Contender, folder: string, scratch: string): Measurement {
  const words = ["run", "-A", beside(`${contender.toLowerCase()}.ts`), folder, scratch];
  return JSON.parse(execFileSync(process.execPath, words, { encoding: "utf8" }));
}

/** The answers are held to those expected, or else to DuckDB's. */
export function contest(
  contenders: readonly Contender[],
  folder: string,
  rounds: number,
  expected?: Rows,
): Standing[] {
  const runs = contenders.map((): Measurement[] => []);
  // Nothing is deleted between runs: ext4 is slow to make files just after it has deleted some.
  using scratch = scratchFolder();
  for (let round = 1; round <= rounds; round++) {
    console.error(`Round ${round} of ${rounds}…`);
    contenders.forEach((contender, index) =>
      runs[index].push(runOnce(contender, folder, join(scratch.path, `${contender}${round}`)))
    );
  }
  const judge = runs[contenders.indexOf("DuckDB")]?.[0];
  return runs.map((own, index) => {
    for (const { answer, edited } of own) {
      checkAnswer(contenders[index], answer, expected ?? judge.answer);
      if (edited && judge?.edited) {
        checkAnswer(contenders[index], edited.answer, judge.edited.answer);
      }
    }
    const times = own.map(({ ms }) => Math.round(ms));
    return {
      ms: median(times),
      range: `${Math.min(...times)}–${Math.max(...times)} ms`,
      editedMs: median(own.map(({ edited }) => edited?.ms ?? NaN)),
      startupMs: median(own.map(({ startupMs }) => startupMs)),
      peakBytes: median(own.map(({ peakBytes }) => peakBytes)),
    };
  });
}
