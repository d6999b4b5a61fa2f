import type { Command } from "../command.ts";
import { append } from "./append.ts";
import { calculate } from "./calculate.ts";
import { chunk } from "./chunk.ts";
import { describe } from "./describe.ts";
import { differences } from "./differences.ts";
import { distinct } from "./distinct.ts";
import { filter } from "./filter.ts";
import { group, groupBy } from "./group-by.ts";
import { groupify } from "./groupify.ts";
import { index } from "./index-by.ts";
import { join } from "./join.ts";
import { pivot } from "./pivot.ts";
import { rename } from "./rename.ts";
import { repeat } from "./repeat.ts";
import { sample } from "./sample.ts";
import { select } from "./select.ts";
import { colnames, ncol, nrow } from "./shape.ts";
import { sort, sortdown } from "./sort.ts";
import { split } from "./split.ts";
import { summarise } from "./summarise.ts";
import { tabulate } from "./tabulate.ts";
import { ungroupify } from "./ungroupify.ts";
import { union } from "./union.ts";
import { unpivot } from "./unpivot.ts";

/** The commands that make a table from a table. */
export const COMMANDS: readonly Command[] = [
  select,
  rename,
  filter,
  distinct,
  sample,
  sort,
  sortdown,
  calculate,
  differences,
  summarise,
  groupBy,
  group,
  repeat,
  groupify,
  ungroupify,
  join,
  append,
  pivot,
  unpivot,
  split,
  union,
  index,
  tabulate,
  chunk,
  describe,
  nrow,
  ncol,
  colnames,
];
