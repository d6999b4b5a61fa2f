/** The parts of a Vega-Lite encoding that charts share. */
import type { JsonObject } from "../../../chain/canonical.ts";
import { isNumber, isTemporal } from "../../../table/convert.ts";
import type { Column } from "../../../table/table.ts";
import type { Plot } from "./plot.ts";

/** All that a field takes from its column. */
export type Heading = Pick<Column, "name" | "type">;

export const ROW_COUNT: Heading = { name: "Rows", type: "integer" };

/** A grey that shows on light and dark paper alike. */
export const FAINT = "rgba(128, 128, 128, 0.35)";

/** Vega-Lite pastes a title into expressions and escapes only its quotes, so the rest must go. */
export function titleOf(name: string): string {
  return name.replaceAll("\\", "⧵").replace(/[\p{Cc}\u2028\u2029]+/gu, " ");
}

export function fieldOf(field: string, { name, type }: Heading): JsonObject {
  const sort = isNumber(type) ? "quantitative" : isTemporal(type) ? "temporal" : "nominal";
  return { field, type: sort, title: titleOf(name) };
}

/** A field as text. Dates are in UTC, not in the reader's time zone. */
export function printed(field: string, column: Heading): JsonObject {
  if (!isTemporal(column.type)) {
    return { ...fieldOf(field, column), format: column.type === "number" ? ",.4~r" : undefined };
  }
  const format = column.type === "date" ? "%Y-%m-%d" : "%Y-%m-%d %H:%M:%S";
  return { ...fieldOf(field, column), format, formatType: "utc" };
}

/** The channels whose values each have a line, box or part of a bar of their own. */
export function seriesOf({ channels: { colour, subgroup } }: Plot): ("colour" | "subgroup")[] {
  return [
    ...colour ? ["colour" as const] : [],
    ...subgroup && subgroup !== colour ? ["subgroup" as const] : [],
  ];
}

/** A colour for each series, and a mark for each, even where their values are numbers. */
export function seriesEncoding(plot: Plot): JsonObject {
  const { colour } = plot.channels;
  return {
    color: colour &&
      { ...fieldOf("colour", colour), type: "nominal", legend: { symbolOpacity: 1 } },
    detail: seriesOf(plot).includes("subgroup")
      ? { field: "subgroup", type: "nominal" }
      : undefined,
  };
}

export function seriesTooltips(plot: Plot): JsonObject[] {
  return seriesOf(plot).flatMap((field) => {
    const column = plot.channels[field];
    return column ? [printed(field, column)] : [];
  });
}

/** Every column that is drawn, once; or the one that was asked for in their place. */
export function tooltipsOf(channels: Readonly<Record<string, Heading | undefined>>): JsonObject[] {
  const shown = Object.entries(channels.tooltip ? { tooltip: channels.tooltip } : channels);
  return shown.flatMap(([field, column], at) =>
    column && shown.findIndex(([, one]) => one === column) === at ? [printed(field, column)] : []
  );
}

/** Years must not be shown as 2,024, nor counts in halves. */
export function wholeAxis(type: Heading["type"], most: number): JsonObject | undefined {
  return type === "integer" && most < 10_000 ? { format: "d", tickMinStep: 1 } : undefined;
}
