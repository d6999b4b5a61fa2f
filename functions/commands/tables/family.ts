import type { Command } from "../command.ts";
import { calculate } from "./calculate.ts";
import { filter } from "./filter.ts";
import { groupBy } from "./group-by.ts";
import { join } from "./join.ts";
import { rename } from "./rename.ts";
import { select } from "./select.ts";
import { sort, sortdown } from "./sort.ts";
import { summarise } from "./summarise.ts";

/** The commands that make a table from a table. */
export const COMMANDS: readonly Command[] = [
  select,
  rename,
  filter,
  calculate,
  summarise,
  groupBy,
  sort,
  sortdown,
  join,
];
