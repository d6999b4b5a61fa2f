import type { Command } from "../command.ts";

/** The commands that use a language model, or a measure of likeness. */
export const COMMANDS: readonly Command[] = [];
