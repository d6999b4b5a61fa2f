import type { Command } from "../command.ts";
import { load } from "./load.ts";

/** The commands that bring data in. */
export const COMMANDS: readonly Command[] = [load];
