import type { Command } from "../command.ts";
import { cluster } from "./cluster.ts";
import { magnetise } from "./magnetise.ts";
import { prompt } from "./prompt.ts";
import { scrape } from "./scrape.ts";

/** The commands that gather texts, or use a language model or a measure of likeness on them. */
export const COMMANDS: readonly Command[] = [prompt, magnetise, cluster, scrape];
