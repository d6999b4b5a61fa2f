import type { Command } from "../command.ts";

/** The commands that run code in a sandbox. */
export const COMMANDS: readonly Command[] = [];
