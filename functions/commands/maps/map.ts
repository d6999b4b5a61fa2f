import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { keepRows } from "../../table/rows.ts";
import { inMemory } from "../../table/table.ts";
import { type Context, defineCommand } from "../command.ts";
import { tellDoubts } from "../views/doubts.ts";
import { inkOn, readColour } from "./colours.ts";
import { bundleCounts, bundlesOf, idsOf } from "./counts.ts";
import { sentimentsIn } from "./evidence.ts";
import { SOME_LINKS } from "./examples.ts";
import { type Links, readLinks, tellBroken } from "./link-table.ts";
import { nodesOf } from "./map-factors.ts";
import { legendOf } from "./map-legend.ts";
import { edgesOf, evidenceOf } from "./map-links.ts";
import { MAP_PARAMETERS, type MapOptions, MOST_ARROWS } from "./map-options.ts";

const WIDEST_GAP = 20;

const COLOUR_OPTIONS = [
  "factor_background_colour",
  "factor_font_colour",
  "link_colour",
  "background_colour",
] as const;

function checked(given: MapOptions): MapOptions {
  const options = { ...given };
  for (const name of COLOUR_OPTIONS) {
    options[name] = given[name] === undefined ? undefined : readColour(name, given[name]);
  }
  const wide = (["node_sep", "rank_sep"] as const).find((name) => given[name] > WIDEST_GAP);
  if (wide !== undefined) {
    throw new ProblemError(`${wide}= is in inches, and ${WIDEST_GAP} at most.`, { subject: wide });
  }
  if (given.max_arrows > MOST_ARROWS) {
    throw new ProblemError(`max_arrows= is ${MOST_ARROWS} at most.`, { subject: "max_arrows" });
  }
  return options;
}

async function wholeLinks(context: Context): Promise<Links> {
  const links = await readLinks(await context.table(), context);
  const { table, from, to } = links;
  tellBroken(links, context);
  const mask = new Uint8Array(table.rows).map((_, row) => Number(from[row] >= 0 && to[row] >= 0));
  return mask.includes(0)
    ? readLinks(await keepRows(table, mask, inMemory(context)), context)
    : links;
}

/** The bundles with the most links, in their own order. */
function mostMentioned(counts: Float64Array, most: number): number[] {
  return [...counts.keys()].sort((one, other) => (counts[other] || 0) - (counts[one] || 0))
    .slice(0, most).sort((one, other) => one - other);
}

export const map = defineCommand({
  name: "map",
  version: 1,
  parameters: MAP_PARAMETERS,
  forms: [""],
  takesInput: true,
  gives: "graph",
  writes: "nothing",
  help: {
    summary: "Draws links as a causal map, and passes them on unchanged.",
    details: "An arrow stands for a bundle of links, and a tap on it shows their quotes. The " +
      "columns `sentiment`, `link_label`, `link_width`, `found_from` and `found_to` are heeded. " +
      "A label that ends in `*0` goes to the far left, and one in `*99` to the far right. " +
      "See [Causal maps](maps.md).",
    example: `${SOME_LINKS}zoom 1\nmap link_labels=source_count`,
  },
  async run(given, context) {
    const options = checked(given);
    const links = await wholeLinks(context);
    const { table, from, to } = links;
    const bundles = bundlesOf(links);
    const ids = await idsOf(table);
    const material = {
      links,
      bundles,
      ids,
      options,
      sentiments: await sentimentsIn(table, context),
    };
    const counts = await bundleCounts(
      table,
      bundles,
      { name: "link_count", ids: ids.link_count },
      context,
    );
    const drawn = mostMentioned(counts, options.max_arrows);
    const firstRows = drawn.map((bundle) => bundles.rowsOf(bundle)[0]);
    const factors = [...new Set(firstRows.flatMap((row) => [from[row], to[row]]))];
    const places = new Map(factors.map((factor, at) => [factor, at]));
    const nodes = await nodesOf(material, factors);
    const edges = await edgesOf(material, { drawn, counts, places }, context);
    const legend = drawn.length > 0 ? legendOf(material, nodes) : [];
    if (drawn.length < bundles.count) {
      const text = `Of ${counted(bundles.count, "bundle")}, the ${drawn.length} with the most ` +
        "links are drawn";
      legend.push({ text, swatches: [] });
      context.tell({ level: "warning", text: `${text}. To choose, use zoom or filter top first.` });
    }
    const data = await evidenceOf(material, drawn, context);
    await tellDoubts(data, context);
    const interactive = options.type === "interactive";
    const paper = options.background_colour;
    return {
      main: {
        kind: "graph",
        layout: options.layout ?? (interactive ? "fdp" : "dot"),
        interactive,
        nodeGap: options.node_sep,
        rankGap: options.rank_sep,
        colours: paper === undefined ? undefined : { paper, ink: inkOn(paper) },
        nodes,
        edges,
        legend,
        data,
      },
    };
  },
});
