import { defineCommand } from "../command.ts";
import { SOME_LINKS } from "./examples.ts";
import { foundLinks } from "./found-links.ts";
import { readLinks } from "./link-table.ts";
import {
  ANYWHERE,
  distancesFrom,
  factorsMatching,
  networkOf,
  PATH_TYPE,
  reversed,
  STEPS,
} from "./network.ts";

export const focus = defineCommand({
  name: "focus",
  version: 1,
  parameters: {
    anchors: { type: "labels", help: "The factors in the middle, with commas between." },
    max_steps: STEPS,
    anywhere: ANYWHERE,
    type: PATH_TYPE,
  },
  forms: [""],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Keeps the links that lead to some factors, and those that lead on from them.",
    details: "`found_from` and `found_to` mark the links that start or end at an anchor.",
    example: `${SOME_LINKS}focus anchors=maize steps=1`,
  },
  async run({ anchors, anywhere, ...search }, context) {
    const links = await readLinks(await context.table(), context);
    const network = await networkOf(links, search, context);
    const chosen = factorsMatching(links, anchors, anywhere, context);
    const downstream = distancesFrom(network, chosen);
    const upstream = distancesFrom(reversed(network), chosen);
    const isKept = (row: number) =>
      Math.min(downstream[network.tails[row]], upstream[network.heads[row]]) < search.max_steps;
    return foundLinks(links, { starts: chosen, goals: chosen, isKept }, context);
  },
});
