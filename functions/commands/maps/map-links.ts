/** The arrows of a map, one for each bundle, and the quotes behind them. */
import type { GraphEdge } from "../../chain/artifacts.ts";
import { round } from "../../expr/math-functions.ts";
import { toNumeric } from "../../table/convert.ts";
import { takeRows } from "../../table/rows.ts";
import { loadColumn } from "../../table/scan.ts";
import { columnInMemory, columnNamed, findColumn, type Table } from "../../table/table.ts";
import { plainAt } from "../../table/value-text.ts";
import { vectorOf } from "../../table/vector.ts";
import type { Context } from "../command.ts";
import { COLOURS, sentimentColour } from "./colours.ts";
import { bundleCounts, canCount } from "./counts.ts";
import { gatheredQuotes, meanAt } from "./evidence.ts";
import { type Material, shortened } from "./map-factors.ts";

const WIDTHS = { least: 1, most: 6, stated: 50 };
const LONGEST_LABEL = 120;

/** Where the quotes are, a reader is shown these beside them. */
const BESIDE_QUOTES = ["link_id", "source_id", "statement_id", "sentiment", "path"];

/** What is written on the arrows: a column, a count, or `none`. */
export function labelNameOf({ links: { table }, options }: Material): string {
  return options.link_labels ?? findColumn(table, "link_label")?.name ?? "link_count";
}

async function labellerOf(material: Material, counts: Float64Array, context: Context) {
  const { links: { table }, bundles, ids } = material;
  const name = labelNameOf(material);
  if (name === "none") {
    return () => "";
  }
  if (name === "link_count" || (name === "source_count" && canCount(table, name))) {
    const shown = name === "link_count"
      ? counts
      : await bundleCounts(table, bundles, { name, ids: ids[name] }, context);
    return (bundle: number) => Number.isNaN(shown[bundle]) ? "" : String(round(shown[bundle], 2));
  }
  const vector = await loadColumn(columnNamed(table, name));
  return (bundle: number) => {
    const values = Array.from(bundles.rowsOf(bundle), (row) => plainAt(vector, row) ?? [])
      .flat().map((value) => typeof value === "number" ? round(value, 2) : value);
    return shortened([...new Set(values)].join(", "), LONGEST_LABEL);
  };
}

/** `counts` has each bundle's `link_count`, and `places` each factor's position among the nodes. */
export async function edgesOf(
  material: Material,
  { drawn, counts, places }: {
    drawn: readonly number[];
    counts: Float64Array;
    places: ReadonlyMap<number, number>;
  },
  context: Context,
): Promise<GraphEdge[]> {
  const { links: { table, from, to }, bundles, sentiments, options } = material;
  const labelOf = await labellerOf(material, counts, context);
  const widthColumn = findColumn(table, "link_width");
  const widths = widthColumn && toNumeric(await loadColumn(widthColumn), "number").values;
  const most = Math.max(...drawn.map((bundle) => counts[bundle] || 0));
  // A difference between one mention and two must not look like that between one and twenty.
  const step = Math.min(1, (WIDTHS.most - WIDTHS.least) / Math.max(1, most - 1));
  const colour = options.link_colour ?? (sentiments ? COLOURS.neutral : COLOURS.link);
  return drawn.map((bundle) => {
    const rows = bundles.rowsOf(bundle);
    const stated = widths ? meanAt(widths, rows) : NaN;
    const width = Number.isNaN(stated)
      ? WIDTHS.least + step * Math.max(0, counts[bundle] - 1 || 0)
      : Math.min(Math.max(0, stated), WIDTHS.stated);
    return {
      from: places.get(from[rows[0]]) ?? 0,
      to: places.get(to[rows[0]]) ?? 0,
      label: labelOf(bundle),
      width: round(width, 2),
      colour,
      head: sentiments ? sentimentColour(meanAt(sentiments, rows)) : colour,
      rows: rows.length,
    };
  });
}

/** The links of the bundles that are drawn, bundle after bundle. */
export async function evidenceOf(
  { links: { table, ends }, bundles }: Material,
  drawn: readonly number[],
  context: Context,
): Promise<Table> {
  const rows = Int32Array.from(drawn.flatMap((bundle) => [...bundles.rowsOf(bundle)]));
  const columns = [
    { ...ends[0], name: "from_label" },
    { ...ends[1], name: "to_label" },
    ...BESIDE_QUOTES.flatMap((name) => {
      const column = findColumn(table, name);
      return column ? [{ ...column, name }] : [];
    }),
  ];
  const taken = await takeRows({ ...table, columns }, rows, context);
  const rowsOf = (at: number) => rows.subarray(at, at + 1);
  const quotes = await gatheredQuotes(table, { count: rows.length, rowsOf }, context);
  if (quotes === undefined) {
    return taken;
  }
  // A reader must not take a model's invention for a source's words.
  const lost = Array.from(rows, (_, at) => Number(quotes.isUnlocated(at)));
  const marks = lost.includes(1) ? [columnInMemory("unlocated", vectorOf("boolean", lost))] : [];
  return { ...taken, columns: [...taken.columns, quotes.column, ...marks] };
}
