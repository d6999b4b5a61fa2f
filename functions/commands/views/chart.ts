import { ProblemError } from "../../chain/problem.ts";
import { type Column, columnNamed, findColumn, type Table } from "../../table/table.ts";
import { defineCommand } from "../command.ts";
import { COLOUR } from "./colours.ts";
import { drawnRows } from "./chart-data.ts";
import { type Channels, CHART_TYPES, type Plot, specOf } from "./chart-spec.ts";

const byColumn = (help: string) => ({ type: "text", optional: true, help }) as const;

/** A named column; or if none is named, the column that has the option's own name. */
function channelOf(table: Table, option: string, given: string | undefined): Column | undefined {
  return given === undefined ? findColumn(table, option) : columnNamed(table, given);
}

function axesOf(table: Table, x?: string, y?: string): { x: Column; y: Column } {
  const named = { x: channelOf(table, "x", x), y: channelOf(table, "y", y) };
  const rest = table.columns.filter((column) => column !== named.x && column !== named.y);
  const axes = { x: named.x ?? rest.shift(), y: named.y ?? rest.shift() };
  if (axes.x === undefined || axes.y === undefined) {
    throw new ProblemError("A chart needs two columns.", {
      mend: "To chart how often each value occurs: group by NAME :: summarise count=len",
    });
  }
  return { x: axes.x, y: axes.y };
}

export const chart = defineCommand({
  name: "chart",
  version: 1,
  parameters: {
    type: { type: "choice", choices: CHART_TYPES, default: "bar", help: "What to draw." },
    x: { type: "column", optional: true, help: "Across; the first column unless told." },
    y: { type: "column", optional: true, help: "Upwards; the second column unless told." },
    fill: byColumn("A column or a colour, for bars and areas. It turns a line into an area."),
    colour: { ...byColumn("A column or a colour, for lines and points."), aliases: ["color"] },
    size: byColumn("A column or a number, for points and lines."),
    label: byColumn("A column or a text, printed at each bar or point, and at the end of a line."),
    subgroup: { type: "column", optional: true, help: "Separate bars or lines for its values." },
    tooltip: { type: "column", optional: true, help: "Shown in place of the usual tooltip." },
    bar_position: {
      type: "choice",
      choices: ["stack", "dodge", "fill"],
      default: "stack",
      help: "Subgroups on top of each other, side by side, or as shares of the whole.",
    },
    title: { type: "text", optional: true, help: "Shown above the chart." },
  },
  forms: [""],
  takesInput: true,
  gives: "chart",
  writes: "nothing",
  help: {
    summary: "Draws the table, and passes it on unchanged.",
    details: "A column named `fill`, `colour`, `size`, `label`, `subgroup` or `tooltip` is used " +
      "for that option without being asked for.",
    example: 'load "seattle-weather.csv"\nchart type=point x=temp_max y=wind colour=weather',
  },
  async run(args, context) {
    const table = await context.table();
    const type = args.type === "line" && args.fill !== undefined ? "area" : args.type;
    const [main, other] = type === "bar" || type === "area"
      ? ["fill", "colour"] as const
      : ["colour", "fill"] as const;
    const paint = args[main] ?? args[other];
    const isDirect = (given: string | undefined, pattern: RegExp) =>
      given !== undefined && !findColumn(table, given) && pattern.test(given) ? given : undefined;
    const direct = {
      colour: isDirect(paint, COLOUR),
      size: isDirect(args.size, /^\d+(?:\.\d+)?$/),
      label: isDirect(args.label, /^/),
    };
    const subgroup = channelOf(table, "subgroup", args.subgroup);
    const channels: Channels = {
      ...axesOf(table, args.x, args.y),
      subgroup,
      colour: direct.colour
        ? undefined
        : channelOf(table, main, paint) ?? findColumn(table, other) ?? subgroup,
      size: direct.size || type === "bar" || type === "area"
        ? undefined
        : channelOf(table, "size", args.size),
      label: direct.label ? undefined : channelOf(table, "label", args.label),
      tooltip: channelOf(table, "tooltip", args.tooltip),
    };
    const plot: Plot = { type, channels, direct, position: args.bar_position, title: args.title };
    const data = await drawnRows(table, plot, context);
    return { main: { kind: "chart", spec: await specOf(plot, data), data } };
  },
});
