/** A chart as Vega-Lite. Size, fonts and theme are left to whoever shows it. */
import type { JsonObject } from "../../chain/canonical.ts";
import { isNumber, isTemporal, toNumeric } from "../../table/convert.ts";
import { loadColumn } from "../../table/scan.ts";
import { type Column, columnNamed, type Table } from "../../table/table.ts";

export const CHART_TYPES = ["bar", "line", "point", "area"] as const;

export type Channels = {
  readonly x: Column;
  readonly y: Column;
  readonly colour?: Column;
  readonly size?: Column;
  readonly label?: Column;
  readonly subgroup?: Column;
  readonly tooltip?: Column;
};

export type Plot = {
  readonly type: typeof CHART_TYPES[number];
  readonly channels: Channels;
  /** What was given as a value, not as a column. */
  readonly direct: { readonly colour?: string; readonly size?: string; readonly label?: string };
  readonly position: "stack" | "dodge" | "fill";
  readonly title?: string;
};

/** Up to this many whole numbers in a row are drawn as bars side by side, like categories. */
const MOST_COUNTED_BARS = 40;

export function isHorizontal({ channels: { x, y } }: Plot): boolean {
  return isNumber(x.type) && !isNumber(y.type);
}

/** Vega-Lite pastes a title into expressions and escapes only its quotes, so the rest must go. */
function titleOf(name: string): string {
  return name.replaceAll("\\", "⧵").replace(/[\p{Cc}\u2028\u2029]+/gu, " ");
}

function fieldOf(field: string, { name, type }: Column): JsonObject {
  const sort = isNumber(type) ? "quantitative" : isTemporal(type) ? "temporal" : "nominal";
  return { field, type: sort, title: titleOf(name) };
}

/** A field as text. Dates are in UTC, not in the reader's time zone. */
function printed(field: string, column: Column): JsonObject {
  if (!isTemporal(column.type)) {
    return { ...fieldOf(field, column), format: column.type === "number" ? ",.4~r" : undefined };
  }
  const format = column.type === "date" ? "%Y-%m-%d" : "%Y-%m-%d %H:%M:%S";
  return { ...fieldOf(field, column), format, formatType: "utc" };
}

async function axisOf(field: "x" | "y", plot: Plot, data: Table): Promise<JsonObject> {
  const column = plot.channels[field];
  const base = fieldOf(field, column);
  const isLength = field === (isHorizontal(plot) && plot.type === "bar" ? "x" : "y");
  const isFilled = plot.type === "bar" || plot.type === "area";
  if (isTemporal(column.type)) {
    return { ...base, scale: { type: "utc" } };
  }
  if (!isNumber(column.type)) {
    // Categories keep the table's order, so that a sort above the chart shows.
    return { ...base, sort: null };
  }
  if (isLength && isFilled) {
    return { ...base, stack: { stack: "zero", fill: "normalize", dodge: null }[plot.position] };
  }
  const drawn = toNumeric(await loadColumn(columnNamed(data, field)), "number");
  const distinct = [...new Set(drawn.values)].filter((value) => !Number.isNaN(value));
  const [least, most] = [Math.min(...distinct), Math.max(...distinct)];
  const isWhole = column.type === "integer";
  const isCounted = isWhole && most - least < distinct.length &&
    distinct.length <= MOST_COUNTED_BARS;
  if (plot.type === "bar" && (isCounted || plot.position === "dodge")) {
    return { ...base, type: "ordinal" };
  }
  // Years must not be shown as 2,024.
  const axis = isWhole && most < 10_000 ? { format: "d", tickMinStep: 1 } : undefined;
  return { ...base, axis, scale: { zero: isLength && plot.type !== "point" } };
}

function markOf({ type, direct }: Plot, rows: number): JsonObject {
  const size = direct.size === undefined ? undefined : Number(direct.size);
  switch (type) {
    case "bar":
      return { type, color: direct.colour };
    case "area":
      return { type, color: direct.colour, opacity: 0.8 };
    case "line":
      return { type, color: direct.colour, strokeWidth: size, point: rows <= 40 };
    case "point":
      return { type, color: direct.colour, filled: true, size };
  }
}

function labelsOf(plot: Plot, series: readonly string[]): JsonObject | undefined {
  const { channels: { label }, direct } = plot;
  const text = label ? printed("label", label) : direct.label && { value: direct.label };
  if (!text) {
    return undefined;
  }
  if (plot.type === "line" || plot.type === "area") {
    const last = { window: [{ op: "row_number", as: "place" }], groupby: series };
    return {
      transform: [
        { ...last, sort: [{ field: "x", order: "descending" }] },
        { filter: { field: "place", equal: 1 } },
      ],
      mark: { type: "text", align: "left", dx: 5 },
      encoding: { text },
    };
  }
  const beside = plot.type === "bar" && isHorizontal(plot);
  const place = beside ? { align: "left", dx: 4 } : { baseline: "bottom", dy: -5 };
  return { mark: { type: "text", ...place }, encoding: { text } };
}

export async function specOf(plot: Plot, data: Table): Promise<JsonObject> {
  const { colour, size, subgroup, tooltip } = plot.channels;
  const isJoined = plot.type === "line" || plot.type === "area";
  // Each value of a line's colour is a line of its own, even where the values are numbers.
  const isCategory = colour !== undefined && (colour === subgroup || isJoined);
  const series = [...subgroup ? ["subgroup"] : [], ...colour ? ["colour"] : []];
  const offset = plot.type === "bar" && plot.position === "dodge" && series.length > 0
    ? { [isHorizontal(plot) ? "yOffset" : "xOffset"]: { field: series[0], type: "nominal" } }
    : {};
  const shown = Object.entries(tooltip ? { tooltip } : plot.channels)
    .filter(([, column], at, all) => column && all.findIndex(([, one]) => one === column) === at);
  const sizes = size && { size: fieldOf("size", size) };
  const color = colour && {
    ...fieldOf("colour", colour),
    ...isCategory ? { type: "nominal" } : {},
  };
  const tooltips = shown.flatMap(([field, column]) => column ? [printed(field, column)] : []);
  const layers = [
    {
      mark: markOf(plot, data.rows),
      encoding: { color, tooltip: tooltips, ...isJoined ? {} : sizes },
    },
    isJoined && sizes
      ? { mark: { type: "point", filled: true }, encoding: { color, ...sizes } }
      : undefined,
    labelsOf(plot, series),
  ];
  return {
    title: plot.title,
    encoding: {
      x: await axisOf("x", plot, data),
      y: await axisOf("y", plot, data),
      // It keeps labels stacked as their bars are.
      detail: series.length > 0 ? series.map((field) => ({ field, type: "nominal" })) : undefined,
      ...offset,
    },
    layer: layers.filter((layer) => layer !== undefined),
  };
}
