/** Bars over bins: a histogram counts the rows in each, and a crowded bar chart measures them. */
import { counted } from "../../../chain/counted.ts";
import { isTemporal } from "../../../table/convert.ts";
import { groupRows } from "../../../table/grouping.ts";
import type { Table } from "../../../table/table.ts";
import type { Context } from "../../command.ts";
import { binColumns } from "./bins.ts";
import { fieldOf, printed, seriesEncoding, seriesOf, seriesTooltips, wholeAxis } from "./fields.ts";
import type { Picture, Plot } from "./plot.ts";
import {
  columnsNamed,
  extentOf,
  FINITE,
  measureOf,
  numbersOf,
  placeable,
  seriesIn,
  summaryOf,
} from "./rows.ts";

const FEWEST_BINS = 8;
const MOST_USUAL_BINS = 50;

/** `x` must be numbers or dates. */
export async function binnedBars(plot: Plot, given: Table, context: Context): Promise<Picture> {
  const { x } = plot.channels;
  const type = x.type === "text" ? "number" : x.type;
  const rows = await placeable(given, plot, { x: FINITE }, context);
  const series = seriesOf(plot);
  await seriesIn(rows, series, "colour", context);
  const usual = Math.min(MOST_USUAL_BINS, Math.max(FEWEST_BINS, Math.ceil(Math.sqrt(rows.rows))));
  const bins = binColumns("x", await numbersOf(rows, "x"), type, plot.bins ?? usual);
  const grouping = await groupRows(rows, [...bins, ...columnsNamed(rows, series)], context);
  const { heading, formula } = measureOf(plot, "y");
  const data = await summaryOf(rows, grouping, { y: formula }, context);
  const starts = await numbersOf(data, "x");
  const what = plot.channels.y === undefined ? "Counted" : `Took the ${plot.aggregate ?? "sum"} of`;
  const text = `${what} ${counted(rows.rows, "row")} in ${counted(new Set(starts).size, "bin")} ` +
    `of "${x.name}".`;
  context.tell({ level: "info", text });

  const overlaps = plot.position === "dodge" && series.length > 0;
  const stack = plot.position === "fill" ? "normalize" : overlaps ? null : "zero";
  const spec = {
    mark: { type: "bar", color: plot.direct.colour, opacity: overlaps ? 0.55 : undefined },
    encoding: {
      x: {
        ...fieldOf("x", x),
        bin: "binned",
        scale: isTemporal(type) ? { type: "utc" } : { zero: false },
        axis: { ...wholeAxis(type, extentOf(starts)[1]), labelFlush: 20 },
      },
      x2: { field: "end" },
      y: {
        ...fieldOf("y", heading),
        stack,
        axis: stack === "normalize" || heading.type !== "integer" ? undefined : { tickMinStep: 1 },
      },
      ...seriesEncoding(plot),
      tooltip: [
        printed("x", { name: "From", type }),
        printed("end", { name: "Below", type }),
        printed("y", heading),
        ...seriesTooltips(plot),
      ],
    },
  };
  return { spec, data };
}
