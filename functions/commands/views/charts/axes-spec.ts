/** Bar, line, area and point charts as Vega-Lite. Size, fonts and theme are left to whoever shows it. */
import type { JsonObject } from "../../../chain/canonical.ts";
import { isNumber, isTemporal } from "../../../table/convert.ts";
import { type Column, columnNamed, type Table } from "../../../table/table.ts";
import { tallyColumn } from "../../../table/tally.ts";
import type { Context } from "../../command.ts";
import { lengthChannel } from "./axes-rows.ts";
import { fieldOf, type Heading, printed, seriesOf, tooltipsOf, wholeAxis } from "./fields.ts";
import type { Plot } from "./plot.ts";
import { extentOf, numbersOf } from "./rows.ts";

/** What the axes stand for, which after aggregation is not just their columns. */
export type Headings = { readonly x: Heading; readonly y: Heading };

/** Up to this many whole numbers in a row are drawn as bars side by side, like categories. */
const MOST_COUNTED_BARS = 40;

/** Where categories go down the page, more than fit the usual height get this much each. */
const FEWEST_TALL = 14;
const CATEGORY_HEIGHT = 18;
const MOST_HEIGHT = 2_400;

/** On a scale of numbers or dates: this part of the room that the two closest bars leave each. */
function spacingOf(values: Float64Array, field: "x" | "y", part: number): JsonObject {
  const places = Float64Array.from(new Set(values)).sort();
  const gaps = places.subarray(1).map((place, at) => place - places[at]);
  const slots = places.length > 1 ? (places[places.length - 1] - places[0]) / extentOf(gaps)[0] : 1;
  const room = `${field === "x" ? "width" : "height"} / ${Math.min(Math.ceil(slots + 1), 1_000)}`;
  return { expr: `max(1, ${part} * ${room})` };
}

async function axisOf(field: "x" | "y", column: Heading, plot: Plot, data: Table) {
  const base = fieldOf(field, column);
  const isLength = field === lengthChannel(plot);
  if (!isNumber(column.type) && !isTemporal(column.type)) {
    // Categories keep the table's order, so that a sort above the chart shows.
    const isNamed = field === "x" && plot.type === "bar";
    return { ...base, sort: null, axis: isNamed ? { labelOverlap: false } : undefined };
  }
  if (isNumber(column.type) && isLength && (plot.type === "bar" || plot.type === "area")) {
    const stack = { stack: "zero", fill: "normalize", dodge: null }[plot.position];
    const isWhole = column.type === "integer" && plot.position !== "fill";
    return { ...base, stack, axis: isWhole ? { tickMinStep: 1 } : undefined };
  }
  const values = await numbersOf(data, field);
  const distinct = new Set(values.filter((value) => !Number.isNaN(value))).size;
  const isFew = plot.type === "bar" && distinct <= MOST_COUNTED_BARS;
  if (column.type === "date" && isFew && plot.position === "dodge") {
    return { ...base, type: "ordinal" };
  }
  const padding = plot.type === "bar" && !isLength ? spacingOf(values, field, 0.5) : undefined;
  if (isTemporal(column.type)) {
    return { ...base, scale: { type: "utc", padding } };
  }
  const [least, most] = extentOf(values);
  const isCounted = isFew && column.type === "integer" && most - least < distinct;
  if (isCounted || (plot.type === "bar" && plot.position === "dodge")) {
    return { ...base, type: "ordinal" };
  }
  const scale = { zero: isLength && plot.type !== "point", padding };
  return { ...base, axis: wholeAxis(column.type, most), scale };
}

function markOf({ type, direct, position }: Plot, rows: number): JsonObject {
  const size = direct.size === undefined ? undefined : Number(direct.size);
  const color = direct.colour;
  switch (type) {
    case "area":
      return { type, color, opacity: position === "dodge" ? 0.5 : 0.8 };
    case "line":
      return { type, color, strokeWidth: size ?? (rows > 500 ? 1 : 2), point: rows <= 40 };
    case "point":
      return { type, color, filled: true, size: size ?? (rows > 1_000 ? 12 : undefined) };
    default:
      return { type: "bar", color };
  }
}

function isStacked(plot: Plot): boolean {
  return plot.type === "bar" && plot.position !== "dodge" && seriesOf(plot).length > 0;
}

function labelsOf(plot: Plot, series: readonly string[]): JsonObject | undefined {
  const { channels: { label }, direct } = plot;
  const text = label ? printed("label", label) : direct.label && { value: direct.label };
  if (!text) {
    return undefined;
  }
  if (plot.type === "line" || plot.type === "area") {
    const last = { window: [{ op: "row_number", as: "place" }], groupby: series };
    // Categories are drawn in the table's order, so there the last row is the end.
    const end = plot.channels.x.type === "text" ? "order" : "x";
    return {
      transform: [
        { window: [{ op: "row_number", as: "order" }] },
        { ...last, sort: [{ field: end, order: "descending" }] },
        { filter: { field: "place", equal: 1 } },
      ],
      mark: { type: "text", align: "left", dx: 5, limit: 90 },
      encoding: { text },
    };
  }
  const beside = plot.type === "bar" && lengthChannel(plot) === "x";
  const outside = beside ? { align: "left", dx: 4 } : { baseline: "bottom", dy: -5 };
  const inside = beside ? { align: "right", dx: -3 } : { baseline: "top", dy: 3 };
  const place = isStacked(plot) ? inside : outside;
  return { mark: { type: "text", ...place }, encoding: { text } };
}

export async function categoriesIn(column: Column, context: Context): Promise<number> {
  return column.type === "text" ? (await tallyColumn(column, context)).counts.length : 0;
}

async function heightOf(data: Table, context: Context): Promise<number | undefined> {
  const categories = await categoriesIn(columnNamed(data, "y"), context);
  return categories > FEWEST_TALL ? Math.min(MOST_HEIGHT, categories * CATEGORY_HEIGHT) : undefined;
}

export async function axesSpec(
  plot: Plot,
  headings: Headings,
  data: Table,
  context: Context,
): Promise<JsonObject> {
  const { colour, size, subgroup } = plot.channels;
  const isJoined = plot.type === "line" || plot.type === "area";
  // Each value of a line's colour is a line of its own, even where the values are numbers.
  const isCategory = colour !== undefined && (colour === subgroup || isJoined);
  const series = seriesOf(plot);
  const apart = series[series.length - 1];
  const offset = plot.type === "bar" && plot.position === "dodge" && apart !== undefined
    ? { [lengthChannel(plot) === "x" ? "yOffset" : "xOffset"]: { field: apart, type: "nominal" } }
    : {};
  const sizes = size && { size: fieldOf("size", size) };
  const color = colour && {
    ...fieldOf("colour", colour),
    ...isCategory ? { type: "nominal" } : {},
  };
  const tooltip = tooltipsOf({ ...plot.channels, ...headings });
  const axes = {
    x: await axisOf("x", headings.x, plot, data),
    y: await axisOf("y", headings.y, plot, data),
  };
  const base = lengthChannel(plot) === "x" ? "y" : "x";
  const isOnScale = plot.type === "bar" && "scale" in axes[base];
  const thickness = isOnScale ? { size: spacingOf(await numbersOf(data, base), base, 0.85) } : {};
  const mark = { ...markOf(plot, data.rows), ...thickness };
  const sort = base === "x" ? "descending" : "ascending";
  const layers = [
    { mark, encoding: { color, tooltip, ...isJoined ? {} : sizes } },
    isJoined && sizes
      ? { mark: { type: "point", filled: true }, encoding: { color, ...sizes } }
      : undefined,
    labelsOf(plot, series),
  ];
  return {
    height: await heightOf(data, context),
    encoding: {
      ...axes,
      // These two keep labels stacked as their bars are.
      order: isStacked(plot)
        ? series.map((field) => ({ field, type: "ordinal", sort }))
        : undefined,
      detail: series.length > 0 ? series.map((field) => ({ field, type: "nominal" })) : undefined,
      ...offset,
    },
    layer: layers.filter((layer) => layer !== undefined),
  };
}
