import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { generator } from "../../table/sampling.ts";
import { bytesOf, columnNamed } from "../../table/table.ts";
import { type Vector, vectorOf } from "../../table/vector.ts";
import { type ArgumentsOf, type Context, defineCommand, gives } from "../command.ts";
import { withAdded } from "./added-columns.ts";
import { kMeans } from "./k-means.ts";
import { keywordsOf } from "./keywords.ts";
import { chooseModel, MODEL, spaceOf } from "./measure.ts";
import { COVARIANCE_TYPES, fitMixture, type Mixture, standardised } from "./mixture.ts";
import { textsOf } from "./passages.ts";
import { rounded, type Space } from "./points.ts";
import { principalAxes } from "./principal-axes.ts";
import { valueOf } from "./resembles.ts";

const PARAMETERS = {
  column: { type: "column", optional: true, alsoOption: true, help: "The texts: `text`." },
  number: {
    type: "literal",
    optional: true,
    help: "How many clusters: 15. With `method=gmm`, `auto` chooses from 1 to 20.",
  },
  method: {
    type: "choice",
    choices: ["kmeans", "gmm"],
    default: "kmeans",
    help: "k-means, or a Gaussian mixture.",
  },
  mds: { type: "boolean", default: false, help: "Adds `x` and `y`, to plot the texts by." },
  model: MODEL,
  covariance_type: {
    type: "choice",
    choices: COVARIANCE_TYPES,
    default: "spherical",
    help: "The shape of a mixture's clusters.",
  },
  n_init: {
    type: "integer",
    least: 1,
    optional: true,
    help: "How many starts to take the best of: 10, or fewer for k-means on many texts.",
  },
  max_iter: { type: "integer", least: 1, default: 100, help: "The most steps from each start." },
  seed: { type: "integer", default: 1, help: "Another seed gives other starts." },
} as const;

type Arguments = ArgumentsOf<typeof PARAMETERS>;

type Clustering = {
  readonly labels: Int32Array;
  readonly distances: Float64Array;
  readonly probabilities?: Float64Array;
};

const USUAL_NUMBER = 15;
const MOST_CLUSTERS = 1000;
const MOST_CHOSEN = 20;
const USUAL_STARTS = 10;
const MOST_STARTS = 1000;

/** The search for the number ends after so many in a row that were no better. */
const PATIENCE = 4;

/** Each number gets so many starts, and the one that is chosen gets them all. */
const SEARCH_STARTS = 2;

/** A covariance in thousands of dimensions cannot be had from hundreds of texts. */
const MIXTURE_AXES = 16;

/** The multiplications that one step of k-means may take, over all its starts. */
const STEP_BUDGET = 1e8;

const NO_TEXT = "No text";

function numberOf({ number, method, n_init = 1 }: Arguments, context: Context): number | "auto" {
  const text = number === undefined ? String(USUAL_NUMBER) : valueOf(number, context).toLowerCase();
  if (n_init > MOST_STARTS) {
    throw new ProblemError(`n_init may be ${MOST_STARTS} at most.`, { subject: "n_init" });
  }
  if (
    text === "auto" ? method === "gmm" : /^[1-9]\d*$/.test(text) && Number(text) <= MOST_CLUSTERS
  ) {
    return text === "auto" ? text : Number(text);
  }
  throw new ProblemError(`number=${text} is not a number of clusters for ${method}.`, {
    mend: `Give a whole number from 1 to ${MOST_CLUSTERS}, or auto with method=gmm.`,
    subject: "number",
  });
}

function byKMeans(space: Space, count: number, args: Arguments, context: Context): Clustering {
  context.reserve(16 * space.dimensions * (count + 10));
  const step = count * space.points.reduce((sum, { values }) => sum + values.length, 0);
  const { labels, squares } = kMeans(space, count, {
    starts: args.n_init ?? Math.max(1, Math.min(USUAL_STARTS, Math.floor(STEP_BUDGET / step))),
    mostIterations: args.max_iter,
    random: generator(args.seed),
    progress: context.progress,
  });
  return { labels, distances: squares.map(Math.sqrt) };
}

function byMixture(
  rows: readonly Float64Array[],
  counts: readonly number[],
  args: Arguments,
  context: Context,
): Clustering {
  context.reserve(24 * rows.length * Math.max(...counts));
  const fit = (count: number, starts: number, step: number): Mixture =>
    fitMixture(rows, count, args.covariance_type, {
      starts,
      mostIterations: args.max_iter,
      random: generator(args.seed),
      progress: (part) => context.progress((step + part) / steps),
    });
  const steps = counts.length > 1 ? counts.length + 1 : 1;
  const starts = args.n_init ?? USUAL_STARTS;
  let best = { at: 0, criterion: Infinity };
  for (let at = 0; at < steps - 1 && at <= best.at + PATIENCE; at++) {
    const { criterion } = fit(counts[at], Math.min(starts, SEARCH_STARTS), at);
    best = criterion < best.criterion ? { at, criterion } : best;
  }
  const { labels, logLikelihoods, probabilities } = fit(counts[best.at], starts, steps - 1);
  return { labels, probabilities, distances: logLikelihoods.map((value) => -value) };
}

/** Labels from 0 for the largest cluster; of two as large, the one that comes first. */
function bySize(labels: Int32Array): { ranks: Int32Array; sizes: number[] } {
  const sizes = new Map<number, number>();
  labels.forEach((label) => sizes.set(label, (sizes.get(label) ?? 0) + 1));
  const order = [...sizes].sort(([, one], [, other]) => other - one);
  const rankOf = new Map(order.map(([label], rank) => [label, rank]));
  return {
    ranks: labels.map((label) => rankOf.get(label) ?? 0),
    sizes: order.map(([, size]) => size),
  };
}

const numbers = (values: Float64Array): Vector => ({ type: "number", values: values.map(rounded) });

export const cluster = defineCommand({
  name: "cluster",
  version: 1,
  parameters: PARAMETERS,
  forms: ["{column}", ""],
  formTitles: { "{column}": "A chosen column", "": "The column “text”" },
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Sorts texts into clusters of those that are alike.",
    details: "It adds `cluster_id`, from 1 for the largest, `distance`, `similarity`, " +
      "`cluster_size` and `keywords`, and for a mixture `probability`. With no model endpoint, " +
      "similarity is lexical.",
    example: 'load "airports.csv"\nfilter state is RI OR DE\ncluster name number=3 mds=true',
  },
  async run(args, context) {
    const table = await context.table();
    const column = columnNamed(table, args.column ?? "text");
    const number = numberOf(args, context);
    const needsAxes = args.mds || args.method === "gmm";
    context.reserve(3 * bytesOf(column) + (needsAxes ? 1500 : 200) * table.rows);
    const given = await textsOf(column);
    const texts = given.map((text) => text ?? NO_TEXT);
    const space = await spaceOf(texts, chooseModel(args.model, context), context);
    const axes = needsAxes ? principalAxes(space, MIXTURE_AXES, context.progress) : [];
    const none = new Float64Array(table.rows);
    const counts = number === "auto"
      ? Array.from({ length: Math.min(MOST_CHOSEN, table.rows) }, (_, at) => at + 1)
      : [Math.min(number, table.rows)];
    const { labels, distances, probabilities }: Clustering = table.rows === 0
      ? { labels: new Int32Array(), distances: none }
      : args.method === "gmm"
      ? byMixture(standardised(axes, table.rows), counts, args, context)
      : byKMeans(space, counts[0], args, context);
    const { ranks, sizes } = bySize(labels);
    if (number === "auto" || sizes.length < number) {
      const why = number === "auto"
        ? "which fit best"
        : `since the texts do not part into ${number}`;
      context.tell({ level: "info", text: `Made ${counted(sizes.length, "cluster")}, ${why}.` });
    }
    const keywords = keywordsOf(given.map((text) => text ?? ""), ranks, sizes.length);
    const ofCluster = (values: readonly (string | number)[]) =>
      Array.from(ranks, (rank) => values[rank] || null);
    return gives(
      await withAdded(table, column, {
        cluster_id: vectorOf("integer", Array.from(ranks, (rank) => rank + 1)),
        distance: numbers(distances),
        similarity: numbers(distances.map((distance) => 1 - distance)),
        cluster_size: vectorOf("integer", ofCluster(sizes)),
        keywords: vectorOf("text", ofCluster(keywords)),
        x: args.mds ? numbers(axes[0] ?? none) : undefined,
        y: args.mds ? numbers(axes[1] ?? none) : undefined,
        probability: args.method === "gmm" ? numbers(probabilities ?? none) : undefined,
      }),
    );
  },
});
