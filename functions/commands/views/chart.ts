import { ProblemError } from "../../chain/problem.ts";
import { inMemory, type Table } from "../../table/table.ts";
import { type Context, defineCommand, type Products } from "../command.ts";
import { bars, histogram, lines, points } from "./charts/axes.ts";
import { boxes } from "./charts/box.ts";
import { cdf } from "./charts/cdf.ts";
import { map } from "./charts/map.ts";
import { pie } from "./charts/pie.ts";
import {
  AGGREGATES,
  CHART_TYPES,
  type ChartOptions,
  type ChartType,
  type Picture,
  type Plot,
  plotOf,
  POSITIONS,
} from "./charts/plot.ts";
import { radar } from "./charts/radar.ts";
import { rawPicture } from "./charts/raw.ts";
import { channelRows } from "./charts/rows.ts";
import { tellDoubts } from "./doubts.ts";

type Drawer = (plot: Plot, rows: Table, context: Context) => Promise<Picture>;

const DRAWERS: Readonly<Record<ChartType, Drawer>> = {
  bar: bars,
  line: lines,
  point: points,
  area: lines,
  histogram,
  box: boxes,
  pie,
  cdf,
  radar,
  map,
};

const MOST_BINS = 500;

/** The steps on the way are not stored: only the rows that are drawn. */
function drafting(context: Context): Context {
  return { ...context, ...inMemory(context) };
}

async function drawPlot(options: ChartOptions, context: Context): Promise<Products> {
  if ((options.bins ?? 0) > MOST_BINS) {
    throw new ProblemError(`A chart has ${MOST_BINS} bins at most.`, { subject: "bins" });
  }
  const table = await context.table();
  const plot = plotOf(table, options);
  const columns = Object.values(plot.channels);
  context.reserve(table.rows * (24 + 8 * columns.length));
  await tellDoubts({ ...table, columns }, context);
  if (table.rows === 0) {
    context.tell({ level: "info", text: "The table has no rows to draw." });
  }
  const rows = await channelRows(table, plot, drafting(context));
  const { spec, data } = await DRAWERS[plot.type](plot, rows, drafting(context));
  const names = [...new Set(columns.map(({ name }) => name))].join(", ");
  const description = options.title ?? `Chart (${plot.type}) of ${names}`;
  return {
    main: { kind: "chart", spec: { ...spec, title: options.title, description }, data },
  };
}

async function drawSpec(text: string, title: string | undefined, context: Context) {
  const { spec, data } = await rawPicture(text, await context.table(), drafting(context));
  await tellDoubts(data, context);
  return { main: { kind: "chart", spec: { ...spec, title: title ?? spec.title }, data } } as const;
}

const viewing = { version: 1, takesInput: true, gives: "chart", writes: "nothing" } as const;

const byColumn = (help: string) => ({ type: "text", optional: true, help }) as const;

export const chart = defineCommand({
  ...viewing,
  name: "chart",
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
      choices: POSITIONS,
      default: "stack",
      help: "Subgroups on top of each other, side by side, or as shares of the whole.",
    },
    aggregate: {
      type: "choice",
      choices: AGGREGATES,
      optional: true,
      help: "Makes one value of the rows at one place. Bars, areas, slices and spokes are sums " +
        "unless told.",
    },
    bins: { type: "integer", least: 1, optional: true, help: "At most about so many bins." },
    title: { type: "text", optional: true, help: "Shown above the chart." },
    spec: {
      type: "text",
      optional: true,
      help: "Vega-Lite in single quotes, in place of the other options. See `vega-lite`.",
    },
  },
  forms: [""],
  help: {
    summary: "Draws the table, and passes it on unchanged.",
    details:
      `A column named \`x\`, \`y\`, \`fill\`, \`colour\`, \`size\`, \`label\`, \`subgroup\` or \
\`tooltip\` is used for that option without being asked for. Where no \`y\` is named and the next \
column holds no numbers, rows are counted. A message says whenever rows were aggregated, sampled or \
left out.

| Type | Draws | Past 5,000 marks |
| --- | --- | --- |
| \`bar\` | A bar for each \`x\`; lying down if \`x\` is the number, or has over 24 categories | Bins of \`x\`, or its 50 largest categories |
| \`line\` | A line for each colour and subgroup | The lowest and highest point of each stretch |
| \`area\` | The same, filled and stacked | The mean of each stretch |
| \`point\` | A point for each row | A random sample |
| \`histogram\` | The rows in each bin of \`x\`, with round edges; a bin holds its lower edge | All rows count |
| \`box\` | Quartiles, whiskers and outliers of the number, for each value of the other axis | All rows count |
| \`pie\` | A slice for each \`x\`; past ten, the smallest as one | All rows count |
| \`cdf\` | The share of rows at or below each \`x\` | All rows count |
| \`radar\` | A spoke for each \`x\`, from 3 to 60 | All rows count |
| \`map\` | Points at longitude \`x\` and latitude \`y\` (found by name) on Natural Earth's countries at 1:110 million | A random sample |`,
    example: 'load "seattle-weather.csv"\nchart type=point x=temp_max y=wind colour=weather',
  },
  run({ spec, ...options }, context) {
    if (spec === undefined) {
      return drawPlot(options, context);
    }
    const { type, bar_position: position, title, ...others } = options;
    if (type !== "bar" || position !== "stack" || Object.keys(others).length > 0) {
      throw new ProblemError("A spec says all about its chart, so only title= can go with it.");
    }
    return drawSpec(spec, title, context);
  },
});

export const vegaLite = defineCommand({
  ...viewing,
  name: "vega-lite",
  parameters: { code: { type: "verbatim", help: "A Vega-Lite spec, as JSON." } },
  forms: [],
  fences: ["vega-lite"],
  help: {
    summary: "Draws the table by a Vega-Lite spec, and passes it on unchanged.",
    details: "The table's columns are its fields. It has no `data` at the top, and no `url` or " +
      "`href` anywhere: a chart loads nothing. It is given a random sample past 5,000 rows, or " +
      "past 20,000 if it aggregates. One mark with only plain fields and `count`, `sum`, `mean`, " +
      "`median`, `min` or `max` is aggregated over all rows instead.",
    example: 'load "penguins.json"\n```vega-lite\n{"mark": "rect", "encoding": {\n' +
      '  "x": {"field": "Island"}, "y": {"field": "Species"}, "color": {"aggregate": "count"}}}\n```',
  },
  run: ({ code }, context) => drawSpec(code, undefined, context),
});
