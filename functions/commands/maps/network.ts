/**
 * Links as a network to search. For threads, each source has its own copy of every factor, so that
 * no path can pass from one source to another. Paths are never listed: a link is on one that is
 * short enough if the distances to its two ends allow it, and those take one pass.
 */
import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { suggest } from "../../chain/suggest.ts";
import type { Literal } from "../../script/signature.ts";
import { foldCase } from "../../table/collation.ts";
import { NumberInterner } from "../../table/interner.ts";
import { textOf } from "../../table/value-text.ts";
import type { Context } from "../command.ts";
import { gather } from "./counts.ts";
import { type Links, numberTexts, sourceColumn, tellBroken } from "./link-table.ts";

const MOST_TRUSTED_STEPS = 5;

/** Its name cannot be `steps`, which is the argument that holds the commands of a template. */
export const STEPS = {
  aliases: ["steps"],
  type: "integer",
  least: 1,
  default: 4,
  help: `Or \`steps=\`: the most links in a path. Above ${MOST_TRUSTED_STEPS} there is a warning.`,
} as const;

export const ANYWHERE = {
  type: "boolean",
  default: true,
  help:
    "Whether a label need only contain the words, in any case. If not, it must be them exactly.",
} as const;

export const PATH_TYPE = {
  type: "choice",
  choices: ["threads", "paths"],
  synonyms: { thread: "threads", path: "paths" },
  default: "threads",
  help: "A thread is a path that one source told all the way. `paths` may join several sources.",
} as const;

export type Network = {
  /** Each node's factor. */
  readonly factors: readonly number[];
  /** The nodes at which each row starts and ends; -1 for a row that lacks either. */
  readonly tails: Int32Array;
  readonly heads: Int32Array;
};

async function threadsOf({ table }: Links, context: Context): Promise<Int32Array> {
  const column = sourceColumn(table);
  if (column === undefined) {
    throw new ProblemError("There is no source_id, so no path can be kept within one source.", {
      mend: "Write type=paths, to follow links whoever said them.",
    });
  }
  const { codes: [codes], texts } = await numberTexts([column]);
  let next = texts.length;
  const threads = codes.map((code) => code < 0 ? next++ : code);
  if (next > texts.length) {
    const text = `No ${column.name} in ${counted(next - texts.length, "row")}: each is taken as ` +
      "a source of its own.";
    context.tell({ level: "warning", text });
  }
  return threads;
}

export async function networkOf(
  links: Links,
  { type, max_steps: steps }: { type: "threads" | "paths"; max_steps: number },
  context: Context,
): Promise<Network> {
  const { labels, from, to } = links;
  const threads = type === "threads" ? await threadsOf(links, context) : undefined;
  tellBroken(links, context);
  if (steps > MOST_TRUSTED_STEPS) {
    const text = `Paths of up to ${steps} steps are followed, but one of more than ` +
      `${MOST_TRUSTED_STEPS} is weak evidence.`;
    context.tell({ level: "warning", text });
  }
  const nodes = new NumberInterner();
  const factors: number[] = [];
  const nodeAt = (factor: number, row: number) => {
    if (from[row] < 0 || to[row] < 0) {
      return -1;
    }
    const node = nodes.codeOf((threads?.[row] ?? 0) * labels.length + factor, true);
    factors[node] = factor;
    return node;
  };
  return { factors, tails: from.map(nodeAt), heads: to.map(nodeAt) };
}

export function reversed({ factors, tails, heads }: Network): Network {
  return { factors, tails: heads, heads: tails };
}

/** The fewest steps to each node from one of the chosen factors; Infinity if there is no path. */
export function distancesFrom(
  { factors, tails, heads }: Network,
  chosen: Uint8Array,
): Float64Array {
  const leaving = gather(tails, factors.length);
  const distances = Float64Array.from(factors, (factor) => chosen[factor] ? 0 : Infinity);
  const queue = [...factors.keys()].filter((node) => distances[node] === 0);
  for (const node of queue) {
    for (const row of leaving.rowsOf(node)) {
      if (distances[heads[row]] === Infinity) {
        distances[heads[row]] = distances[node] + 1;
        queue.push(heads[row]);
      }
    }
  }
  return distances;
}

function wordsOf({ text, bare }: Literal, { parameters }: Context): string {
  const parameter = bare ? parameters.get(text) : undefined;
  return parameter ? textOf(parameter.type, parameter.value ?? "") : text;
}

/** For each factor, 1 if it is one of those sought. */
export function factorsMatching(
  { labels }: Links,
  sought: readonly Literal[],
  anywhere: boolean,
  context: Context,
): Uint8Array {
  const folded = anywhere ? labels.map(foldCase) : labels;
  const chosen = new Uint8Array(labels.length);
  for (const words of sought.map((literal) => wordsOf(literal, context))) {
    const part = foldCase(words);
    const found = [...labels.keys()]
      .filter((factor) => anywhere ? folded[factor].includes(part) : labels[factor] === words);
    found.forEach((factor) => chosen[factor] = 1);
    if (found.length === 0) {
      const mend = suggest(words, labels, "factors") ?? "";
      const text = `No factor ${anywhere ? "contains" : "is"} "${words}". ${mend}`.trim();
      context.tell({ level: "warning", text });
    }
  }
  return chosen;
}
