import { counted } from "../../chain/counted.ts";
import { chosenOn } from "../../table/grounds.ts";
import { keepRows } from "../../table/rows.ts";
import { defineCommand, gives } from "../command.ts";
import { bundleCounts, bundlesOf, byFactor, countIn, idsOf } from "./counts.ts";
import { SOME_LINKS } from "./examples.ts";
import { groundsOf, readLinks, tellBroken } from "./link-table.ts";

export const filterTop = defineCommand({
  name: "filter top",
  version: 1,
  parameters: {
    count: { type: "integer", least: 1, help: "How many. Those that tie with the last stay too." },
    what: {
      type: "choice",
      choices: ["links", "factors"],
      synonyms: { link: "links", factor: "factors" },
      help: "Bundles of links, or factors: a link then stays if both its ends do.",
    },
    type: {
      type: "choice",
      choices: ["source", "links"],
      synonyms: { sources: "source", source_count: "source", link: "links", link_count: "links" },
      default: "source",
      help: "Whether they are ranked by `source_count` or by `link_count`.",
    },
  },
  forms: ["{count} {what}"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Keeps the links of the bundles or factors that are mentioned most.",
    example: `${SOME_LINKS}filter top 1 links`,
  },
  async run({ count, what, type }, context) {
    const table = await context.table();
    const links = await readLinks(table, context);
    const name = type === "links" ? "link_count" : "source_count";
    const ids = (await idsOf(table))[name];
    const bundles = what === "links" ? bundlesOf(links) : undefined;
    const counts = bundles
      ? await bundleCounts(table, bundles, { name, ids }, context)
      : countIn(byFactor(links), ids);
    const least = counts.toSorted().at(-count) ?? -Infinity;
    const isTop = (at: number) => at >= 0 && counts[at] >= least;
    const mask = new Uint8Array(table.rows).map((_, row) =>
      Number(bundles ? isTop(bundles.ids[row]) : isTop(links.from[row]) && isTop(links.to[row]))
    );
    const kept = counts.filter((each) => each >= least).length;
    tellBroken(links, context);
    if (kept > count) {
      const text = `Kept ${counted(kept, bundles ? "bundle" : "factor")}, as some tie at ` +
        `${counted(least, type === "links" ? "link" : "source")}.`;
      context.tell({ level: "info", text });
    }
    return gives(await keepRows(chosenOn(table, mask, await groundsOf(links)), mask, context));
  },
});
