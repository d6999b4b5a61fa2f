import type { Command } from "../command.ts";
import { bash, r, sh } from "./scripts.ts";
import { verify } from "./verify.ts";

/** The commands that run on the host. */
export const COMMANDS: readonly Command[] = [sh, bash, r, verify];
