import type { Command } from "../command.ts";

/** The commands that run on the host. */
export const COMMANDS: readonly Command[] = [];
