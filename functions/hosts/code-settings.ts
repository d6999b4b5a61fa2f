/** The operator's limits on code cells. */
import type { Limits } from "../sandbox/limits.ts";
import { readerOf, type Settings } from "./settings.ts";

const MEGABYTE = 2 ** 20;

/** The engines' memory is 32-bit, and an output passes through one string. */
const MOST_MEMORY_MB = 2000;
const LEAST_MEMORY_MB = 32;
const MOST_OUTPUT_MB = 480;

export function limitsFrom({ variables, workBytes }: Settings, usualSeconds = 60): Limits {
  const { number } = readerOf(variables);
  const asked = number("CAIRN_CODE_MEMORY_MB", Math.min(1024, workBytes / MEGABYTE));
  const memory = Math.max(LEAST_MEMORY_MB, Math.min(asked, MOST_MEMORY_MB));
  const output = Math.min(number("CAIRN_CODE_OUTPUT_MB", memory / 4), MOST_OUTPUT_MB);
  return {
    seconds: number("CAIRN_CODE_SECONDS", usualSeconds),
    memoryBytes: Math.round(memory * MEGABYTE),
    outputBytes: Math.round(output * MEGABYTE),
  };
}
