import type { Command } from "../command.ts";
import { chart, vegaLite } from "./chart.ts";
import { jsonify } from "./jsonify.ts";
import { print } from "./print.ts";
import { prose } from "./prose.ts";

/** The commands that show something, and pass the table on. */
export const COMMANDS: readonly Command[] = [chart, vegaLite, print, jsonify, prose];
