import type { Command } from "../command.ts";
import { factors } from "./factors.ts";
import { filterLinks } from "./filter-links.ts";
import { filterTop } from "./filter-top.ts";
import { focus } from "./focus.ts";
import { get, tableVerbs } from "./get.ts";
import { map } from "./map.ts";
import { recalculate } from "./recalculate.ts";
import { relabel } from "./relabel.ts";
import { simplify } from "./simplify.ts";
import { trace } from "./trace.ts";
import { zoom } from "./zoom.ts";

/** The commands on causal maps. */
export const COMMANDS: readonly Command[] = [
  get,
  ...tableVerbs,
  factors,
  recalculate,
  zoom,
  filterTop,
  filterLinks,
  trace,
  focus,
  simplify,
  relabel,
  map,
];
