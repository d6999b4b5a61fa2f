/** What a code cell may use, and what it is told when it uses more. */
import { ProblemError } from "../chain/problem.ts";

export type Limits = {
  readonly seconds: number;
  readonly memoryBytes: number;
  /** All that it gives, publishes, shows and writes. */
  readonly outputBytes: number;
};

/** These two are the same on every host. */
export const MOST_PRINTED = 1_000_000;
export const MOST_SHOWN = 200;

export type Excess = "time" | "memory" | "output" | "prints" | "shows" | "depth";

const megabytes = (bytes: number) => `${Math.round(bytes / 2 ** 20)} MB`;

export function excess(what: Excess, limits: Limits): ProblemError {
  const told: Record<Excess, [message: string, mend: string]> = {
    time: [
      `This cell was stopped at its time limit of ${limits.seconds} s.`,
      "Look for a loop that never ends. The host's limit is CAIRN_CODE_SECONDS.",
    ],
    memory: [
      `This cell needs more than its ${megabytes(limits.memoryBytes)} of memory.`,
      "Filter or select first. The host's limit is CAIRN_CODE_MEMORY_MB.",
    ],
    output: [
      `This cell's output is larger than ${megabytes(limits.outputBytes)}.`,
      "Give less of it. The host's limit is CAIRN_CODE_OUTPUT_MB.",
    ],
    prints: [
      "This cell printed more than a million characters.",
      "Print less, or give the lines as a table or a file.",
    ],
    shows: [
      `This cell shows or writes more than ${MOST_SHOWN} things.`,
      "Put them together in one table, chart or file.",
    ],
    depth: [
      "This cell's calls nest too deeply.",
      "Look for a function that calls itself for ever.",
    ],
  };
  const [message, mend] = told[what];
  return new ProblemError(message, { mend });
}

/**
 * Counts an engine's working time. On Workers the clock stands still while code runs, so there
 * the engine's own count of its steps stands in for it.
 */
export class Meter {
  private readonly mostMs: number;
  private readonly msATick: number;
  private readonly isAbandoned: () => boolean;
  private spentMs = 0;
  private last = 0;
  private stillTicks = 0;

  constructor(limits: Limits, ticksASecond: number, isAbandoned: () => boolean) {
    this.mostMs = 1000 * limits.seconds;
    this.msATick = 1000 / ticksASecond;
    this.isAbandoned = isAbandoned;
  }

  /** Starts a stretch of work. The waits for storage between stretches are not the cell's doing. */
  resume(): void {
    this.last = performance.now();
  }

  /** Notes some steps, and says whether the time is up. */
  tick(): boolean {
    const now = performance.now();
    this.stillTicks = now === this.last ? this.stillTicks + 1 : 0;
    this.spentMs += now - this.last;
    this.last = now;
    return this.isSpent;
  }

  get isSpent(): boolean {
    return this.spentMs + this.stillTicks * this.msATick > this.mostMs || this.isAbandoned();
  }
}

/** Keeps an engine's memory within a size. The answer says whether it then ran out. */
export function boundMemory(memory: WebAssembly.Memory, bytes: number): () => boolean {
  const grow = memory.grow.bind(memory);
  let isExhausted = false;
  // Emscripten asks for more than it needs, and then for less: only the last refusal counts.
  memory.grow = (pages) => {
    isExhausted = true;
    if (memory.buffer.byteLength + pages * 65_536 > bytes) {
      throw new RangeError("The memory limit is reached.");
    }
    const before = grow(pages);
    isExhausted = false;
    return before;
  };
  return () => isExhausted;
}
