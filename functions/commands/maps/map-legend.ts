import type { GraphNode, LegendEntry } from "../../chain/artifacts.ts";
import { findColumn } from "../../table/table.ts";
import { COLOURS } from "./colours.ts";
import { type Material, measureIn } from "./map-factors.ts";
import { labelNameOf } from "./map-links.ts";
import type { Measure } from "./map-options.ts";

const WORDS: Readonly<Record<string, string>> = {
  source_count: "sources",
  link_count: "links",
  degree: "arrows",
};

const SENTIMENTS = (["negative", "neutral", "positive"] as const)
  .map((text) => ({ colour: COLOURS[text], text }));

const FOUND = [
  { colour: COLOURS.foundFrom, text: "traced from" },
  { colour: COLOURS.foundTo, text: "traced to" },
];

const entry = (text: string, swatches: LegendEntry["swatches"] = []) => [{ text, swatches }];

/** Says what each number, size and colour of a map stands for. */
export function legendOf(material: Material, nodes: readonly GraphNode[]): LegendEntry[] {
  const { links: { table }, sentiments, options } = material;
  const wordFor = (measure: Measure): string | undefined => WORDS[measureIn(table, measure)];
  const sentence = (start: string, parts: readonly (string | false | undefined)[]) =>
    parts.some(Boolean) ? entry(`${start}: ${parts.filter(Boolean).join("; ")}`) : [];
  const [shown, size, strength] = [
    options.factor_labels,
    options.factor_sizes,
    options.factor_background,
  ]
    .map(wordFor);
  const label = labelNameOf(material);
  const written = Object.hasOwn(WORDS, label) ? `the number of ${WORDS[label]}` : label;
  const [pale, full] = strength ? [`few ${strength}`, "many"] : ["only a cause", "only an effect"];
  const fills = [
    { colour: COLOURS.white, text: pale },
    { colour: options.factor_background_colour ?? COLOURS.factor, text: full },
  ];
  const isTraced = findColumn(table, "found_from") ?? findColumn(table, "found_to");
  const found = FOUND.filter(({ colour }) => nodes.some(({ border }) => border === colour));
  return [
    ...sentence("Links", [
      label !== "none" && `labelled with ${written}`,
      findColumn(table, "link_width") ? "as wide as link_width" : "wider with more links",
    ]),
    ...sentence("Factors", [
      shown && `the number of ${shown} in brackets`,
      size && `larger with more ${size}`,
    ]),
    ...options.factor_background === "none" ? [] : entry("Fill:", fills),
    ...sentiments ? entry(isTraced ? "Arrowheads:" : "Arrowheads and borders:", SENTIMENTS) : [],
    ...isTraced && found.length > 0 ? entry("Borders:", found) : [],
  ];
}
