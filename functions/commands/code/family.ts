import type { Command } from "../command.ts";
import { js, ts } from "./js.ts";
import { pandas } from "./pandas.ts";
import { python } from "./python.ts";
import { sql } from "./sql.ts";

/** The commands that run code in a sandbox. */
export const COMMANDS: readonly Command[] = [sql, js, ts, python, pandas];
