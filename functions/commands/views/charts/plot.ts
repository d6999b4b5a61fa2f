/** What a chart is to show: its options, with each column found and each default filled in. */
import type { ColumnType } from "../../../chain/artifacts.ts";
import type { JsonObject } from "../../../chain/canonical.ts";
import { ProblemError } from "../../../chain/problem.ts";
import { isNumber, isTemporal, TYPE_PHRASES } from "../../../table/convert.ts";
import { type Column, columnNamed, findColumn, type Table } from "../../../table/table.ts";
import { COLOUR } from "./colours.ts";

export const CHART_TYPES = [
  "bar",
  "line",
  "point",
  "area",
  "histogram",
  "box",
  "pie",
  "cdf",
  "radar",
  "map",
] as const;

export const AGGREGATES = ["sum", "mean", "median", "min", "max", "count"] as const;
export const POSITIONS = ["stack", "dodge", "fill"] as const;

export type ChartType = typeof CHART_TYPES[number];
export type Channel = "x" | "y" | "colour" | "size" | "label" | "subgroup" | "tooltip";

export type ChartOptions = Readonly<Partial<Record<Channel | "fill" | "title", string>>> & {
  readonly type: ChartType;
  readonly bar_position: typeof POSITIONS[number];
  readonly aggregate?: typeof AGGREGATES[number];
  readonly bins?: number;
};

export type Plot = Pick<ChartOptions, "type" | "aggregate" | "bins"> & {
  /** Without `y`, rows are counted. */
  readonly channels: { readonly x: Column } & Readonly<Partial<Record<Channel, Column>>>;
  /** What was given as a value, not as a column. */
  readonly direct: { readonly colour?: string; readonly size?: string; readonly label?: string };
  readonly position: ChartOptions["bar_position"];
  readonly isFilled: boolean;
};

/** Vega-Lite without data or size, and the rows that it draws. */
export type Picture = { readonly spec: JsonObject; readonly data: Table };

const SIZED: readonly ChartType[] = ["line", "point", "map"];
const STROKED: readonly ChartType[] = [...SIZED, "cdf", "radar"];
const LABELLED: readonly ChartType[] = ["bar", "area", ...SIZED];

export function isContinuous(type: ColumnType): boolean {
  return isNumber(type) || isTemporal(type);
}

/** The value of a bar or box lies along x if only that is a number. */
export function isHorizontal({ channels: { x, y } }: Plot): boolean {
  return y !== undefined && isNumber(x.type) && !isNumber(y.type);
}

export function requireType(column: Column, fits: (type: ColumnType) => boolean, need: string) {
  if (!fits(column.type)) {
    throw new ProblemError(`"${column.name}" is ${TYPE_PHRASES[column.type]}, but ${need}.`, {
      mend: "Choose another column, or convert it with as_numeric().",
      subject: column.name,
    });
  }
}

/** A named column; or if none is named, the column that has the option's own name. */
function channelOf(table: Table, option: string, given: string | undefined): Column | undefined {
  return given === undefined ? findColumn(table, option) : columnNamed(table, given);
}

type Axes = { readonly x?: Column; readonly y?: Column };

function usualAxes(table: Table, options: ChartOptions, colour: Column | undefined): Axes {
  const { type, aggregate } = options;
  const like = (pattern: RegExp) => table.columns.find(({ name }) => pattern.test(name));
  const [givenX, givenY] = [options.x, options.y].map((name) => name && columnNamed(table, name));
  const x = givenX || channelOf(table, "x", undefined);
  const y = givenY || channelOf(table, "y", undefined);
  const rest = table.columns.filter((column) => column !== x && column !== y);
  const number = rest.find((column) => isNumber(column.type) && column !== colour);
  switch (type) {
    case "map":
      return {
        x: givenX || (like(/^(?:lon|lng|long|longitude)$/i) ?? x),
        y: givenY || (like(/^(?:lat|latitude)$/i) ?? y),
      };
    case "histogram":
    case "cdf":
      return { x: givenX || givenY || (x ?? number ?? rest[0]) };
    case "box":
      if (givenX) {
        return { x, y: givenY || (isNumber(givenX.type) ? undefined : y ?? number) };
      }
      return givenY
        ? { x: givenY }
        : { x: x ?? rest[0], y: y ?? rest.slice(x ? 0 : 1).find((one) => isNumber(one.type)) };
    default: {
      const across = x ?? (type === "pie" ? colour : undefined) ?? rest[0];
      const next = y ?? rest.find((column) => column !== across);
      // Where the second column could not give a length, the rows are what there is to measure.
      const counts = !givenY && type !== "point" && (aggregate === "count" || next === undefined ||
        (!isNumber(next.type) && type !== "line" && (type !== "bar" || !isNumber(across.type))));
      return { x: across, y: counts ? undefined : next };
    }
  }
}

export function plotOf(table: Table, options: ChartOptions): Plot {
  const hasFill = options.fill !== undefined;
  const type = options.type === "line" && hasFill ? "area" : options.type;
  const [main, other] = STROKED.includes(type)
    ? ["colour", "fill"] as const
    : ["fill", "colour"] as const;
  const paint = options[main] ?? options[other];
  const isDirect = (given: string | undefined, pattern: RegExp) =>
    given !== undefined && !findColumn(table, given) && pattern.test(given) ? given : undefined;
  const direct = {
    colour: isDirect(paint, COLOUR),
    size: isDirect(options.size, /^\d+(?:\.\d+)?$/),
    label: isDirect(options.label, /^/),
  };
  const subgroup = channelOf(table, "subgroup", options.subgroup);
  const colour = direct.colour
    ? undefined
    : channelOf(table, main, paint) ?? findColumn(table, other) ?? subgroup;
  const { x, y } = usualAxes(table, options, colour);
  if (x === undefined || (y === undefined && (type === "point" || type === "map"))) {
    const need = type === "map" ? "a longitude and a latitude" : "two columns";
    throw new ProblemError(`This chart needs ${need}.`, { mend: "Name them: x=COLUMN y=COLUMN" });
  }
  const used = (option: Channel, isUsed: boolean) =>
    isUsed ? channelOf(table, option, options[option]) : undefined;
  const others = Object.entries({
    y,
    colour,
    subgroup,
    size: used("size", SIZED.includes(type) && !direct.size),
    label: used("label", LABELLED.includes(type) && !direct.label),
    tooltip: used("tooltip", [...LABELLED, "pie", "radar"].includes(type)),
  });
  return {
    type,
    direct,
    channels: { x, ...Object.fromEntries(others.filter(([, column]) => column !== undefined)) },
    position: options.bar_position,
    aggregate: options.aggregate,
    bins: options.bins,
    isFilled: hasFill || findColumn(table, "fill") !== undefined,
  };
}
