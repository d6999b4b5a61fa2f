/** What each contender's process does: one pipeline, timed, with its answer and its peak memory. */
import process from "node:process";
import type { Rows } from "./flights.ts";

type Timed = { readonly ms: number; readonly answer: Rows };

export type Measurement = Timed & {
  /** From the start of the process to the first read of the CSV: the runtime and the imports. */
  readonly startupMs: number;
  readonly peakBytes: number;
  /** The same again, with `max(pace)` in the last step. */
  readonly edited?: Timed;
};

/** The folder with the files to read, and a new one to write in. */
export const [DATA, SCRATCH] = process.argv.slice(2);

async function timed(work: () => Promise<Rows>): Promise<Timed> {
  const started = performance.now();
  const answer = await work();
  return { ms: performance.now() - started, answer };
}

export async function measure(
  pipeline: () => Promise<Rows>,
  edit?: () => Promise<Rows>,
): Promise<void> {
  const startupMs = performance.now();
  const cold = await timed(pipeline);
  const peakBytes = process.resourceUsage().maxRSS * 1024;
  const edited = edit && await timed(edit);
  console.log(JSON.stringify({ ...cold, startupMs, peakBytes, edited } satisfies Measurement));
}
