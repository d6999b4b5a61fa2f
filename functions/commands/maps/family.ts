import type { Command } from "../command.ts";

/** The commands on causal maps. */
export const COMMANDS: readonly Command[] = [];
