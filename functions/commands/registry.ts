import type { Signatures } from "../script/signature.ts";
import type { Command } from "./command.ts";
import { load } from "./data/load.ts";
import { parameter } from "./names/parameter.ts";
import { recall } from "./names/recall.ts";
import { store } from "./names/store.ts";
import { calculate } from "./tables/calculate.ts";
import { filter } from "./tables/filter.ts";
import { groupBy } from "./tables/group-by.ts";
import { join } from "./tables/join.ts";
import { rename } from "./tables/rename.ts";
import { select } from "./tables/select.ts";
import { sort, sortdown } from "./tables/sort.ts";
import { summarise } from "./tables/summarise.ts";
import { chart } from "./views/chart.ts";
import { prose } from "./views/prose.ts";

/** Every command, in the order of the reference page. */
export const COMMANDS: readonly Command[] = [
  load,
  select,
  rename,
  filter,
  calculate,
  summarise,
  groupBy,
  sort,
  sortdown,
  join,
  store,
  recall,
  parameter,
  chart,
  prose,
];

/** The commands without their code: what the browser parses with. */
export const SIGNATURES: Signatures = COMMANDS.map(
  ({ run: _run, runGrouped: _runGrouped, ...signature }) => signature,
);

export function commandNamed(name: string): Command | undefined {
  return COMMANDS.find((command) => command.name === name);
}
