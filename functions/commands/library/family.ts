import type { Command } from "../command.ts";

/** The commands on the library of datasets. */
export const COMMANDS: readonly Command[] = [];
