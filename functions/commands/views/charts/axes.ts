/** The charts with an x and a y axis, and what each does with more rows than it can draw. */
import type { Message } from "../../../chain/objects.ts";
import { isNumber } from "../../../table/convert.ts";
import { columnNamed, type Table } from "../../../table/table.ts";
import type { Context } from "../../command.ts";
import {
  aggregated,
  isMeasured,
  largestBars,
  lengthChannel,
  outlineOf,
  smoothed,
} from "./axes-rows.ts";
import { axesSpec, categoriesIn, type Headings } from "./axes-spec.ts";
import { ROW_COUNT } from "./fields.ts";
import { binnedBars } from "./histogram.ts";
import { isContinuous, type Picture, type Plot } from "./plot.ts";
import { FINITE, measureOf, MOST_MARKS, placeable, sampled, tellSummed } from "./rows.ts";

/** The names of more categories than this cannot be read along the bottom. */
const MOST_STANDING = 24;

/** The same bars, lying down. */
function swapped({ x, y }: Headings, plot: Plot, data: Table) {
  const other = (name: string) => name === "x" ? "y" : name === "y" ? "x" : name;
  const channels = { ...plot.channels, x: { ...columnNamed(data, "y"), ...y }, y: plot.channels.x };
  return {
    plot: { ...plot, channels },
    headings: { x: y, y: x },
    data: { ...data, columns: data.columns.map((one) => ({ ...one, name: other(one.name) })) },
  };
}

async function pictureOf(plot: Plot, data: Table, context: Context): Promise<Picture> {
  const { x, y = ROW_COUNT } = plot.channels;
  const length = lengthChannel(plot);
  const headings = { x, y, [length]: measureOf(plot, length).heading };
  const lies = plot.type === "bar" && isNumber(headings.y.type) &&
    await categoriesIn(columnNamed(data, "x"), context) > MOST_STANDING;
  const drawn = lies ? swapped(headings, plot, data) : { plot, headings, data };
  return {
    spec: await axesSpec(drawn.plot, drawn.headings, drawn.data, context),
    data: drawn.data,
  };
}

async function summed(plot: Plot, rows: Table, mark: string, context: Context): Promise<Table> {
  const data = await aggregated(rows, plot, measureOf(plot, lengthChannel(plot)).formula, context);
  if (isMeasured(plot)) {
    tellSummed(plot, rows.rows, data.rows, mark, context);
  }
  return data;
}

export async function bars(plot: Plot, given: Table, context: Context): Promise<Picture> {
  const rows = await placeable(given, plot, { x: FINITE, y: FINITE }, context);
  const messages: Message[] = [];
  const data = await summed(plot, rows, "bar", { ...context, tell: (one) => messages.push(one) });
  const isCrowded = data.rows > MOST_MARKS;
  const hasScale = lengthChannel(plot) === "y" && isContinuous(plot.channels.x.type);
  if ((isCrowded || plot.bins !== undefined) && hasScale && isMeasured(plot)) {
    return binnedBars(plot, rows, context);
  }
  messages.forEach(context.tell);
  return pictureOf(plot, isCrowded ? await largestBars(data, plot, context) : data, context);
}

/** Of categories, it is a bar chart of their counts. */
export function histogram(plot: Plot, given: Table, context: Context): Promise<Picture> {
  return isContinuous(plot.channels.x.type)
    ? binnedBars(plot, given, context)
    : bars({ ...plot, type: "bar" }, given, context);
}

export async function lines(plot: Plot, given: Table, context: Context): Promise<Picture> {
  // A missing y stays, as a gap in the line.
  const rows = await placeable(given, plot, { x: FINITE }, context);
  const isSummed = plot.type === "area" || plot.aggregate !== undefined || !plot.channels.y;
  const data = isSummed ? await summed(plot, rows, "point", context) : rows;
  if (data.rows <= MOST_MARKS || !isMeasured(plot)) {
    return pictureOf(plot, await sampled(data, MOST_MARKS, context), context);
  }
  const thin = plot.type === "area" ? smoothed : outlineOf;
  return pictureOf(plot, await thin(data, plot, context), context);
}

export async function points(plot: Plot, given: Table, context: Context): Promise<Picture> {
  const rows = await placeable(given, plot, { x: FINITE, y: FINITE }, context);
  const data = plot.aggregate === undefined ? rows : await summed(plot, rows, "point", context);
  return pictureOf(plot, await sampled(data, MOST_MARKS, context), context);
}
