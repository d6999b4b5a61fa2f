import { compareText } from "../../table/collation.ts";
import { withDoubtsOf } from "../../table/grounds.ts";
import { takeRows } from "../../table/rows.ts";
import { columnInMemory } from "../../table/table.ts";
import { textVector, vectorOf } from "../../table/vector.ts";
import { type Context, defineCommand, gives } from "../command.ts";
import { gather } from "./counts.ts";
import { gatheredQuotes, meanAt, sentimentsIn } from "./evidence.ts";
import { SOME_LINKS } from "./examples.ts";
import { groundsOf, numberTexts, readLinks, sourceColumn } from "./link-table.ts";
import { ANYWHERE, factorsMatching, type Network, networkOf, PATH_TYPE, STEPS } from "./network.ts";

/** All the paths from one anchor to another whose last links have one source. */
type Shortcut = {
  /** The rows of the shortest. */
  readonly path: readonly number[];
  /** The rows that end one of them, each once. */
  readonly lasts: number[];
};

const BYTES_A_SHORTCUT = 600;

type Search = { readonly anchors: Uint8Array; readonly steps: number; sources?: Int32Array };

/** Searches outward from each anchor. A link to an anchor ends a path if its tail is near enough. */
function shortcutsIn(network: Network, { anchors, steps, sources }: Search, context: Context) {
  const { factors, tails, heads } = network;
  const leaving = gather(tails, factors.length);
  const reachedFrom = new Int32Array(factors.length).fill(-1);
  const reachedBy = new Int32Array(factors.length);
  const distances = new Int32Array(factors.length);
  const shortcuts: Shortcut[] = [];
  for (const start of [...factors.keys()].filter((node) => anchors[factors[node]])) {
    const pathEndingIn = (row: number) => {
      const path = [row];
      while (tails[path[0]] !== start) {
        path.unshift(reachedBy[tails[path[0]]]);
      }
      return path;
    };
    const found = new Map<number, Shortcut>();
    const queue = [start];
    reachedFrom[start] = start;
    distances[start] = 0;
    for (const node of queue) {
      for (const row of leaving.rowsOf(node)) {
        const head = heads[row];
        if (anchors[factors[head]]) {
          const key = (sources?.[row] ?? 0) * factors.length + head;
          const shortcut = found.get(key) ?? { path: pathEndingIn(row), lasts: [] };
          shortcut.lasts.push(row);
          found.set(key, shortcut);
        }
        if (reachedFrom[head] !== start && distances[node] + 1 < steps) {
          reachedFrom[head] = start;
          reachedBy[head] = row;
          distances[head] = distances[node] + 1;
          queue.push(head);
        }
      }
    }
    found.forEach((shortcut) => shortcuts.push(shortcut));
    context.reserve(BYTES_A_SHORTCUT * shortcuts.length);
    context.progress(start / factors.length);
  }
  return shortcuts;
}

export const simplify = defineCommand({
  name: "simplify",
  version: 1,
  parameters: {
    anchors: { type: "labels", help: "The factors that stay, with commas between." },
    max_steps: STEPS,
    anywhere: { ...ANYWHERE, default: false },
    type: PATH_TYPE,
  },
  forms: [""],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Makes one link of each source's paths from one anchor to another.",
    details: "An anchor that leads back to itself gets a loop. `sentiment` is the mean of the " +
      "links that end those paths; `path` and `quote` are those of the shortest. With " +
      "`type=paths`, a path counts for the source of its last link.",
    example: `${SOME_LINKS}simplify anchors=Training, Loan, Income`,
  },
  async run({ anchors: sought, anywhere, ...search }, context) {
    const table = await context.table();
    const links = await readLinks(table, context);
    const { labels, from, to } = links;
    const network = await networkOf(links, search, context);
    const anchors = factorsMatching(links, sought, anywhere, context);
    const source = sourceColumn(table);
    const sources = source && (await numberTexts([source])).codes[0];
    const causeOf = ({ path }: Shortcut) => labels[from[path[0]]];
    const effectOf = ({ lasts }: Shortcut) => labels[to[lasts[0]]];
    const shortcuts = shortcutsIn(network, { steps: search.max_steps, anchors, sources }, context)
      .sort((one, other) =>
        compareText(causeOf(one), causeOf(other)) || compareText(effectOf(one), effectOf(other)) ||
        (sources ? sources[one.lasts[0]] - sources[other.lasts[0]] : 0)
      );

    const sentiments = await sentimentsIn(table, context);
    const rowsOf = (at: number) => Int32Array.from(shortcuts[at].path);
    const quotes = await gatheredQuotes(table, { count: shortcuts.length, rowsOf }, context);
    const texts = (name: string, textOf: (shortcut: Shortcut) => string | null) =>
      columnInMemory(name, textVector(shortcuts.map(textOf)));
    const means = shortcuts.map(({ lasts }) => sentiments ? meanAt(sentiments, lasts) : null);
    const lasts = Int32Array.from(shortcuts, ({ lasts }) => lasts[0]);
    const named = { rows: table.rows, columns: source ? [{ ...source, name: "source_id" }] : [] };
    const columns = [
      texts("from_label", causeOf),
      texts("to_label", effectOf),
      ...(await takeRows(named, lasts, context)).columns,
      columnInMemory("sentiment", vectorOf("number", means)),
      texts(
        "path",
        (one) => [causeOf(one), ...one.path.map((row) => labels[to[row]])].join(" >> "),
      ),
      ...quotes ? [quotes.column] : [],
    ];
    const sentiment = table.columns.filter(({ name }) => name.toLowerCase() === "sentiment");
    const made = { rows: shortcuts.length, columns };
    return gives(withDoubtsOf(made, await groundsOf(links, sentiment)));
  },
});
