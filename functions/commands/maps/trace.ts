import { ProblemError } from "../../chain/problem.ts";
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

export const trace = defineCommand({
  name: "trace",
  version: 1,
  parameters: {
    from: { type: "labels", optional: true, help: "Where paths start, with commas between." },
    to: { type: "labels", optional: true, help: "Where paths end, with commas between." },
    max_steps: STEPS,
    anywhere: ANYWHERE,
    type: PATH_TYPE,
  },
  forms: [""],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Keeps the links that lie on a path from some factors, to some, or between them.",
    details: "A path may pass a factor more than once. `found_from` and `found_to` mark the " +
      "links that start or end at a factor that was sought.",
    example: `${SOME_LINKS}trace from=training to=income steps=3`,
  },
  async run({ from, to, anywhere, ...search }, context) {
    if (from === undefined && to === undefined) {
      throw new ProblemError("trace needs from=, to= or both.", {
        mend: "For example: trace from=training to=income, school fees",
      });
    }
    const links = await readLinks(await context.table(), context);
    const network = await networkOf(links, search, context);
    const [starts, goals] = [from, to]
      .map((sought) => sought && factorsMatching(links, sought, anywhere, context));
    const before = starts && distancesFrom(network, starts);
    const after = goals && distancesFrom(reversed(network), goals);
    const isKept = (row: number) =>
      (before?.[network.tails[row]] ?? 0) + (after?.[network.heads[row]] ?? 0) < search.max_steps;
    return foundLinks(links, { starts, goals, isKept }, context);
  },
});
