import { COMMANDS as cleaning } from "./cleaning/family.ts";
import { COMMANDS as code } from "./code/family.ts";
import type { Command } from "./command.ts";
import { COMMANDS as data } from "./data/family.ts";
import { COMMANDS as host } from "./host/family.ts";
import { COMMANDS as library } from "./library/family.ts";
import { COMMANDS as maps } from "./maps/family.ts";
import { COMMANDS as models } from "./models/family.ts";
import { COMMANDS as names } from "./names/family.ts";
import { COMMANDS as steps } from "./steps/family.ts";
import { COMMANDS as tables } from "./tables/family.ts";
import { COMMANDS as views } from "./views/family.ts";

const FAMILIES = { data, tables, cleaning, names, views, code, steps, maps, models, host, library };

/** Every command, in the order of the reference page. */
export const COMMANDS: readonly Command[] = Object.entries(FAMILIES)
  .flatMap(([family, commands]) => commands.map((command) => ({ ...command, family })));

export function commandNamed(name: string): Command | undefined {
  return COMMANDS.find((command) => command.name === name);
}
