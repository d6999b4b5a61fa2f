/** What each contender's process does: one pipeline, timed, with its answer and its peak memory. */
import process from "node:process";

export type Answer = { state: string; flights: number; delay: number; pace: number }[];

export type Measurement = {
  /** From the first read of the CSV to the answer. */
  readonly ms: number;
  /** From the start of the process to that first read: the runtime and the imports. */
  readonly startupMs: number;
  readonly peakBytes: number;
  readonly answer: Answer;
};

/** The folder with `flights.csv` and `airports.csv`, and an empty one to write in. */
export const [DATA, SCRATCH] = process.argv.slice(2);

export async function measure(pipeline: () => Promise<Answer>): Promise<void> {
  const started = performance.now();
  const answer = await pipeline();
  const ms = performance.now() - started;
  const peakBytes = process.resourceUsage().maxRSS * 1024;
  console.log(JSON.stringify({ ms, startupMs: started, peakBytes, answer } satisfies Measurement));
}
