import type { Command } from "../command.ts";
import { apply } from "./apply.ts";
import { call } from "./call.ts";
import { template } from "./template.ts";

/** The commands that run commands written elsewhere. */
export const COMMANDS: readonly Command[] = [template, apply, call];
