import type { Command } from "../command.ts";

/** The commands that mend data, and say what they guessed. */
export const COMMANDS: readonly Command[] = [];
