import { restingOn, withDoubtsOf } from "../../table/grounds.ts";
import { takeRows } from "../../table/rows.ts";
import { columnInMemory } from "../../table/table.ts";
import { defineCommand, gives } from "../command.ts";
import { bundlesOf, gatheredGrounds } from "./counts.ts";
import { SOME_LINKS } from "./examples.ts";
import { groundsOf, readLinks, tellBroken } from "./link-table.ts";

const USUAL_LIMIT = 3;

export const filterLinks = defineCommand({
  name: "filter links link_count",
  version: 1,
  parameters: {
    less: {
      type: "number",
      optional: true,
      help: `Fewer rows than this: ${USUAL_LIMIT} unless told.`,
    },
    more: { type: "number", optional: true, help: "More rows than this." },
  },
  forms: ["[less {less}]", "more {more}", "< {less}", "> {more}"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Makes one row of each bundle of links, and keeps the rare or the frequent ones.",
    details: "It gives the cause, the effect and `link_count`: how many rows had them.",
    example: `${SOME_LINKS}filter links link_count more 1`,
  },
  async run({ less = USUAL_LIMIT, more }, context) {
    const links = await readLinks(await context.table(), context);
    tellBroken(links, context);
    const bundles = bundlesOf(links);
    const sizeOf = (bundle: number) => bundles.rowsOf(bundle).length;
    const kept = Int32Array.from({ length: bundles.count }, (_, bundle) => bundle)
      .filter((bundle) => more === undefined ? sizeOf(bundle) < less : sizeOf(bundle) > more);
    const firsts = kept.map((bundle) => bundles.rowsOf(bundle)[0]);
    const ends = await takeRows({ ...links.table, columns: links.ends }, firsts, context);
    const grounds = gatheredGrounds(bundles, await groundsOf(links));
    const values = Float64Array.from(kept, sizeOf);
    const counts = columnInMemory("link_count", { type: "integer", values });
    const table = { ...ends, columns: [...ends.columns, restingOn(counts, grounds, kept)] };
    return gives(kept.length < bundles.count ? withDoubtsOf(table, grounds) : table);
  },
});
