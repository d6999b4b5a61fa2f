import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { keepRows } from "../../table/rows.ts";
import { type Column, columnNamed, findColumn, inMemory, type Table } from "../../table/table.ts";
import { vectorOf } from "../../table/vector.ts";
import { type ArgumentsOf, type Context, defineCommand, gives } from "../command.ts";
import { factorsOf } from "../maps/factors.ts";
import { relabelled } from "../maps/relabel.ts";
import { withAdded } from "./added-columns.ts";
import { type Magnet, readMagnets } from "./magnet-list.ts";
import { chooseModel, MODEL, spaceOf } from "./measure.ts";
import { passageMeant, textsOf } from "./passages.ts";
import { type Point, similaritiesTo, type Space } from "./points.ts";
import { checkSimilarity } from "./resembles.ts";

const PARAMETERS = {
  magnets: {
    type: "passage",
    optional: true,
    alsoOption: true,
    help: "Labels, between commas or on lines of their own. `health: [illness, clinic]` attracts " +
      "by each text of its list.",
  },
  similarity: { type: "number", default: 0.44, help: "A label is attracted above this." },
  number: {
    type: "integer",
    least: 1,
    optional: true,
    help: "Keeps the magnets that attract most, with their ties, and assigns the labels anew.",
  },
  table: {
    type: "name",
    optional: true,
    help: "A stored table whose `new_label` has the magnets.",
  },
  type: {
    type: "choice",
    choices: ["factors", "links"],
    default: "factors",
    help: "`links` takes links, and gives them with their causes and effects relabelled.",
  },
  column: { type: "column", optional: true, help: "The labels: `label`." },
  model: MODEL,
} as const;

type Arguments = ArgumentsOf<typeof PARAMETERS>;

/** A text that attracts labels to a magnet. */
type Pole = { readonly magnet: string; readonly text: string; readonly point: Point };

type Pull = { readonly pole: Pole; readonly similarity: number };

async function magnetsOf({ magnets, table }: Arguments, context: Context): Promise<Magnet[]> {
  const found = magnets === undefined ? [] : readMagnets(await passageMeant(magnets, context));
  if (table !== undefined) {
    const column = columnNamed(await context.stored(table), "new_label", ` in ${table}`);
    new Set(await textsOf(column)).forEach((label) => label && found.push({ label }));
  }
  if (found.length === 0) {
    throw new ProblemError("magnetise has no magnets.", {
      mend: "List them with commas between them, or name a stored table: table=NAME",
    });
  }
  return found;
}

/** For each point, the nearest pole; of two as near, the first. */
function pullsOf(poles: readonly Pole[], space: Space, context: Context): Pull[] {
  const pulls: Pull[] = [];
  poles.forEach((pole, done) => {
    similaritiesTo(pole.point, space).forEach((similarity, at) => {
      if (similarity > (pulls[at]?.similarity ?? -Infinity)) {
        pulls[at] = { pole, similarity };
      }
    });
    context.progress((done + 1) / poles.length);
  });
  return pulls;
}

/** The magnets that attract any label, with how many. */
function sizesOf(pulls: readonly Pull[], threshold: number): Map<string, number> {
  const sizes = new Map<string, number>();
  for (const { pole } of pulls.filter(({ similarity }) => similarity > threshold)) {
    sizes.set(pole.magnet, (sizes.get(pole.magnet) ?? 0) + 1);
  }
  return sizes;
}

async function pullsOnLabels(
  labels: readonly string[],
  magnets: readonly Magnet[],
  { model, number, similarity }: Arguments,
  context: Context,
): Promise<Map<string | null, Pull>> {
  const texts = magnets.flatMap(({ label: magnet, members = [magnet] }) =>
    members.map((text) => ({ magnet, text }))
  );
  const all = [...labels, ...texts.map(({ text }) => text)];
  const { points, dimensions } = await spaceOf(all, chooseModel(model, context), context);
  const poles = texts.map((pole, at) => ({ ...pole, point: points[labels.length + at] }));
  const space = { points: points.slice(0, labels.length), dimensions };
  let pulls = pullsOf(poles, space, context);
  const sizes = sizesOf(pulls, similarity);
  if (number !== undefined && number < sizes.size) {
    const least = [...sizes.values()].sort((one, other) => other - one)[number - 1];
    const kept = poles.filter(({ magnet }) => (sizes.get(magnet) ?? 0) >= least);
    pulls = pullsOf(kept, space, context);
  } else if (number !== undefined) {
    const text = `number=${number} changes nothing, since the labels went to ` +
      `${counted(sizes.size, "magnet")}.`;
    context.tell({ level: "info", text });
  }
  const final = sizesOf(pulls, similarity);
  const attracted = [...final.values()].reduce((sum, size) => sum + size, 0);
  const text = `${counted(final.size, "magnet")} attracted ${attracted} of ` +
    `${counted(labels.length, "label")}.`;
  context.tell({ level: "info", text });
  return new Map(labels.map((label, at) => [label, pulls[at]]));
}

function labelsIn(table: Table, name: string | undefined): Column {
  if (name === undefined && !findColumn(table, "label") && !findColumn(table, "old_label")) {
    throw new ProblemError('There is no column "label".', {
      mend: "For links, add type=links. For another column, add column=NAME.",
    });
  }
  return name === undefined
    ? findColumn(table, "label") ?? columnNamed(table, "old_label")
    : columnNamed(table, name);
}

async function magnetised(
  table: Table,
  args: Arguments,
  context: Context,
): Promise<{ table: Table; matches: Uint8Array }> {
  const column = labelsIn(table, args.column);
  const magnets = await magnetsOf(args, context);
  const labels = await textsOf(column);
  const distinct = [...new Set(labels)].filter((label) => label !== null);
  const byLabel = await pullsOnLabels(distinct, magnets, args, context);
  const pulls = labels.map((label) => byLabel.get(label));
  const hits = pulls.map((pull) => pull && pull.similarity > args.similarity ? pull.pole : null);
  const matches = Uint8Array.from(hits, (hit) => Number(hit !== null));
  return {
    matches,
    table: await withAdded(table, column, {
      new_label: vectorOf("text", hits.map((hit, row) => hit?.magnet ?? labels[row])),
      magnet_match: vectorOf("boolean", [...matches]),
      magnet_similarity: vectorOf("number", pulls.map((pull) => pull?.similarity ?? null)),
      magnet_hit: magnets.some(({ members }) => members)
        ? vectorOf("text", hits.map((hit) => hit?.text ?? null))
        : undefined,
    }),
  };
}

export const magnetise = defineCommand({
  name: "magnetise",
  aliases: ["magnetize"],
  version: 1,
  parameters: PARAMETERS,
  forms: ["{magnets}", ""],
  formTitles: { "{magnets}": "Typed magnets", "": "Stored magnets" },
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Gives each label the most alike of some magnets, if that is alike enough.",
    details: "It adds `new_label`, `magnet_match` and `magnet_similarity`, and with lists " +
      "`magnet_hit`. `relabel` takes its output. With no model endpoint, similarity is lexical.",
    example: 'load "seattle-weather.csv"\ndistinct weather\n' +
      "magnetise column=weather wet: [rainy, drizzling, snowy], dry: [sunny, foggy]",
  },
  async run(args, context) {
    checkSimilarity(args.similarity);
    const input = await context.table();
    if (args.type === "factors") {
      return gives((await magnetised(input, args, context)).table);
    }
    const { table, matches } = await magnetised(await factorsOf(input, context), args, context);
    const attracted = await keepRows(table, matches, inMemory(context));
    return gives(await relabelled(input, attracted, false, context));
  },
});
