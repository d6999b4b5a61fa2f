/** Tukey's box plot. The figures are worked out here, so that it takes any number of rows. */
import { counted } from "../../../chain/counted.ts";
import { isNumber } from "../../../table/convert.ts";
import { between, firstFrom } from "../../../table/profile.ts";
import { takeRows } from "../../../table/rows.ts";
import { columnInMemory, type Table } from "../../../table/table.ts";
import type { Context } from "../../command.ts";
import { fieldOf, printed, ROW_COUNT, seriesEncoding, seriesOf, seriesTooltips } from "./fields.ts";
import { isHorizontal, type Picture, type Plot, requireType } from "./plot.ts";
import { FINITE, MOST_MARKS, numbersOf, placeable, seriesIn, sortedInGroups } from "./rows.ts";

const FIGURES = ["low", "p25", "median", "p75", "high", "rows", "outlier"] as const;

type Row = { readonly box: number } & Partial<Record<typeof FIGURES[number], number>>;

const WHISKER_REACH = 1.5;
const LYING_BOX_HEIGHT = 36;
const GAPS = { paddingInner: 0.3, paddingOuter: 0.15 };

function quantile(sorted: Float64Array, share: number): number {
  const position = (sorted.length - 1) * share;
  const below = Math.floor(position);
  return between(sorted[below], sorted[Math.ceil(position)], position - below);
}

function figuresOf(sorted: Float64Array, box: number): { row: Row; outliers: number[] } {
  const [p25, median, p75] = [0.25, 0.5, 0.75].map((share) => quantile(sorted, share));
  const reach = WHISKER_REACH * (p75 - p25);
  const first = firstFrom(sorted, p25 - reach);
  const last = sorted.findLastIndex((value) => value <= p75 + reach);
  return {
    row: { box, low: sorted[first], p25, median, p75, high: sorted[last], rows: sorted.length },
    outliers: [...new Set([...sorted.subarray(0, first), ...sorted.subarray(last + 1)])],
  };
}

/** So many, evenly spaced, with the first and the last among them. */
function thinned(values: readonly number[], most: number): readonly number[] {
  const step = (values.length - 1) / (most - 1);
  return values.length <= most
    ? values
    : Array.from({ length: most }, (_, at) => values[Math.round(at * step)]);
}

export async function boxes(plot: Plot, given: Table, context: Context): Promise<Picture> {
  const lies = isHorizontal(plot) || plot.channels.y === undefined;
  const [along, across] = lies ? ["x", "y"] as const : ["y", "x"] as const;
  const measured = plot.channels[along] ?? plot.channels.x;
  const category = plot.channels[across];
  requireType(measured, isNumber, "a box plot needs numbers");
  const rows = await placeable(given, plot, { [along]: FINITE }, context);
  const grouping = await seriesIn(rows, [across, ...seriesOf(plot)], "box plot", context);
  const found = sortedInGroups(await numbersOf(rows, along), grouping)
    .flatMap((sorted, box) => sorted.length > 0 ? figuresOf(sorted, box) : []);
  const most = Math.min(MOST_MARKS / 10, Math.floor(MOST_MARKS / grouping.count));
  const drawn = found.flatMap(({ row, outliers }): Row[] => [
    row,
    ...thinned(outliers, most).map((outlier) => ({ box: row.box, outlier })),
  ]);
  const isThinned = found.some(({ outliers }) => outliers.length > most);
  const text = `Summarised ${counted(rows.rows, "row")}: quartiles, and whiskers to the furthest ` +
    `value within ${WHISKER_REACH} box lengths.` +
    (isThinned ? ` A box shows ${most} of its outliers at most, the furthest among them.` : "");
  context.tell({ level: "info", text });

  const keys = await takeRows(grouping.keys, Int32Array.from(drawn, ({ box }) => box), context);
  const figures = FIGURES.map((name) => {
    const values = Float64Array.from(drawn, (row) => row[name] ?? NaN);
    return columnInMemory(name, { type: name === "rows" ? "integer" : "number", values });
  });
  const data = { ...rows, rows: drawn.length, columns: [...keys.columns, ...figures] };

  const at = (field: string) => ({ ...fieldOf(field, measured), scale: { zero: false } });
  const span = (from: string, to: string) => ({ [along]: at(from), [`${along}2`]: { field: to } });
  const only = (field: string) => [{ filter: { field, valid: true } }];
  const { color, detail } = seriesEncoding(plot);
  const isOffset = plot.channels.colour !== undefined && plot.channels.colour !== category;
  const tooltip = [
    ...category ? [printed(across, category)] : [],
    ...isOffset ? seriesTooltips(plot) : [],
    printed("rows", ROW_COUNT),
    ...FIGURES.slice(0, 5).map((name) => printed(name, { name, type: "number" })),
  ];
  const paint = { color: plot.direct.colour };
  const layer = [
    { transform: only("median"), mark: { type: "rule", ...paint }, encoding: span("low", "high") },
    {
      transform: only("median"),
      mark: { type: "bar", ...paint },
      encoding: { ...span("p25", "p75"), color, tooltip },
    },
    {
      transform: only("median"),
      mark: {
        type: "point",
        shape: "diamond",
        fill: "white",
        stroke: "black",
        strokeWidth: 1,
        size: 50,
        opacity: 1,
      },
      encoding: { [along]: at("median"), tooltip },
    },
    {
      transform: only("outlier"),
      mark: { type: "point", size: 14, strokeWidth: 1, ...paint },
      encoding: { [along]: at("outlier"), color, tooltip: printed("outlier", measured) },
    },
  ];
  const place = category
    ? { ...fieldOf(across, category), type: "ordinal", scale: GAPS }
    : { datum: "", axis: null, scale: GAPS };
  const offset = isOffset
    ? { [`${across}Offset`]: { field: "colour", type: "nominal", scale: GAPS } }
    : {};
  const height = lies ? Math.max(2, grouping.count) * LYING_BOX_HEIGHT : undefined;
  return { spec: { height, encoding: { [across]: place, ...offset, detail }, layer }, data };
}
