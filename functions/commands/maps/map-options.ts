import { GRAPH_LAYOUTS } from "../../chain/artifacts.ts";
import type { ArgumentsOf } from "../command.ts";

/** More arrows can be neither read nor laid out while a reader waits. */
export const MOST_ARROWS = 1000;

const MEASURES = ["source_count", "link_count", "degree", "none"] as const;

const colour = (name: string, help: string) =>
  ({ type: "text", optional: true, aliases: [name.replace("colour", "color")], help }) as const;

export const MAP_PARAMETERS = {
  link_labels: {
    type: "text",
    optional: true,
    help: "A column, or `link_count`, `source_count` or `none`: what is written on a link. " +
      "Unless told, the column `link_label`, or else `link_count`.",
  },
  factor_labels: {
    type: "choice",
    choices: MEASURES,
    synonyms: { missing: "degree" },
    default: "source_count",
    help: "The number after a factor's name. `degree` is its number of arrows.",
  },
  layout: {
    type: "choice",
    choices: GRAPH_LAYOUTS,
    synonyms: { twopie: "twopi" },
    optional: true,
    help: "Graphviz's: `dot`, from left to right, unless the type is `interactive`: then `fdp`.",
  },
  type: {
    type: "choice",
    choices: ["print", "interactive"],
    default: "print",
    help: "An `interactive` map is laid out by forces, and zooms with the wheel alone.",
  },
  factor_sizes: {
    type: "choice",
    choices: MEASURES,
    default: "link_count",
    help: "What makes a factor larger.",
  },
  factor_background: {
    type: "choice",
    choices: ["outcomeness", ...MEASURES],
    default: "outcomeness",
    help: "What makes a factor's colour stronger. `outcomeness` is the share of its links that " +
      "lead to it.",
  },
  factor_background_colour: colour(
    "factor_background_colour",
    'A name of CSS, such as `aliceblue`, or `"#efefef"`. It fades to white.',
  ),
  factor_font_colour: colour("factor_font_colour", "The colour of the factors' names."),
  link_colour: colour("link_colour", "Of all links. Arrowheads still show sentiment."),
  background_colour: colour("background_colour", "Unless told, that of the reader's theme."),
  label_wrap: { type: "integer", least: 1, default: 16, help: "Characters to a line of a name." },
  node_sep: { type: "number", least: 0, default: 0.25, help: "Inches between factors in a rank." },
  rank_sep: { type: "number", least: 0, default: 0.45, help: "Inches between ranks." },
  max_arrows: {
    type: "integer",
    least: 1,
    default: 200,
    help: `Of more bundles, those with the most links are drawn. Up to ${MOST_ARROWS}.`,
  },
} as const;

export type MapOptions = ArgumentsOf<typeof MAP_PARAMETERS>;

export type Measure = MapOptions["factor_background"];
