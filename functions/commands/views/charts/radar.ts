/**
 * Lines round a circle, a spoke for each value of x. Vega-Lite has no polar axes, so points are
 * placed here on a plane, which the identity projection fits to the page without stretching it.
 */
import { counted } from "../../../chain/counted.ts";
import { ProblemError } from "../../../chain/problem.ts";
import { isNumber, toText } from "../../../table/convert.ts";
import { groupRows } from "../../../table/grouping.ts";
import { internerFor } from "../../../table/interner.ts";
import math from "../../../table/portable-math.cts";
import { loadColumn } from "../../../table/scan.ts";
import { columnInMemory, columnNamed, type Table } from "../../../table/table.ts";
import { tallyColumn } from "../../../table/tally.ts";
import { vectorOf } from "../../../table/vector.ts";
import type { Context } from "../../command.ts";
import { numberEdges } from "./bins.ts";
import { FAINT, seriesEncoding, seriesOf, tooltipsOf } from "./fields.ts";
import { isContinuous, type Picture, type Plot, requireType } from "./plot.ts";
import {
  columnsNamed,
  extentOf,
  FINITE,
  measureOf,
  numbersOf,
  placeable,
  seriesIn,
  summaryOf,
  tellSummed,
} from "./rows.ts";

const { cos, sin } = math;

const FEWEST_SPOKES = 3;
const MOST_SPOKES = 60;
const RINGS = 5;

/** Room round the unit circle for the spokes' names. */
const FRAME = { type: "MultiPoint", coordinates: [[-1.6, -1.2], [1.6, 1.2]] };

const PLACE = {
  longitude: { field: "across", type: "quantitative" },
  latitude: { field: "down", type: "quantitative" },
};

/** Clockwise from the top. */
function pointAt(spoke: number, spokes: number, reach: number): { across: number; down: number } {
  const angle = 2 * Math.PI * spoke / spokes;
  return { across: reach * sin(angle), down: -reach * cos(angle) };
}

/** The rings and spokes, the values of the one and the names of the other. */
function guidesOf(names: readonly string[], levels: readonly number[]) {
  const reachOf = (ring: number) => ring / (levels.length - 1);
  const at = (spoke: number, reach: number) => pointAt(spoke, names.length, reach);
  const rings = levels.flatMap((_, ring) =>
    [...names.keys(), 0].map((spoke, step) => ({ ...at(spoke, reachOf(ring)), path: ring, step }))
  );
  const spokes = names.flatMap((_, spoke) =>
    [0, 1].map((step) => ({ ...at(spoke, step), path: -1 - spoke, step }))
  );
  const text = { field: "text", type: "nominal" };
  const align = "abs(datum.across) < 0.1 ? 'center' : datum.across < 0 ? 'right' : 'left'";
  const marks = levels.map((level, ring) => ({ ...at(0, reachOf(ring)), level }));
  return [
    {
      data: { values: [...rings, ...spokes] },
      mark: { type: "line", color: FAINT, strokeWidth: 1, aria: false },
      encoding: { ...PLACE, detail: { field: "path" }, order: { field: "step" } },
    },
    {
      data: { values: names.map((name, spoke) => ({ ...at(spoke, 1.09), text: name })) },
      mark: { type: "text", align: { expr: align }, limit: { expr: "width / 4.6" }, fontSize: 12 },
      encoding: { ...PLACE, text },
    },
    {
      data: { values: marks },
      mark: { type: "text", align: "left", dx: 4, dy: 7, fontSize: 10, opacity: 0.7 },
      encoding: { ...PLACE, text: { field: "level", type: "quantitative", format: ",~r" } },
    },
  ];
}

/** Numbers and dates go round in order; other values as the table has them. */
async function spokesOf(rows: Table, plot: Plot, context: Context): Promise<readonly string[]> {
  const { values } = await tallyColumn(columnNamed(rows, "x"), context);
  const { x } = plot.channels;
  const isOrdered = values.type !== "text" && isContinuous(x.type);
  const names =
    toText(isOrdered ? { ...values, values: values.values.toSorted() } : values).dictionary;
  if (names.length < FEWEST_SPOKES || names.length > MOST_SPOKES) {
    const message = `"${x.name}" has ${counted(names.length, "value")}, but a radar chart has ` +
      `from ${FEWEST_SPOKES} to ${MOST_SPOKES} spokes.`;
    throw new ProblemError(message, {
      mend: "Choose another x, or use type=bar.",
      subject: x.name,
    });
  }
  return names;
}

export async function radar(plot: Plot, given: Table, context: Context): Promise<Picture> {
  const { x, y, colour, tooltip } = plot.channels;
  if (y !== undefined && plot.aggregate !== "count") {
    requireType(y, isNumber, "the spokes of a radar chart need numbers");
  }
  const rows = await placeable(given, plot, { x: FINITE, y: FINITE }, context);
  const names = await spokesOf(rows, plot, context);
  await seriesIn(rows, seriesOf(plot), "line", context);
  const grouping = await groupRows(rows, columnsNamed(rows, ["x", ...seriesOf(plot)]), context);
  const { heading, formula } = measureOf(plot, "y");
  const formulas = { y: formula, ...tooltip ? { tooltip: "first(tooltip)" } : {} };
  const summary = await summaryOf(rows, grouping, formulas, context);
  tellSummed(plot, rows.rows, grouping.count, "point", context);

  const values = await numbersOf(summary, "y");
  const [least, most] = extentOf(values);
  const edges = numberEdges(Math.min(0, least), Math.max(0, most), RINGS);
  const levels = edges.length > 2 && edges.at(-2) === most ? edges.slice(0, -1) : edges;
  const range = levels[levels.length - 1] - levels[0];
  const known = internerFor("text");
  known.codesOf(vectorOf("text", names), true);
  const spokes = known.codesOf(toText(await loadColumn(columnNamed(summary, "x"))), false);
  const points = Array.from(
    values,
    (value, row) => pointAt(spokes[row], names.length, (value - levels[0]) / range),
  );
  const columns = [
    ...summary.columns,
    columnInMemory("spoke", vectorOf("integer", [...spokes])),
    columnInMemory("across", vectorOf("number", points.map(({ across }) => across))),
    columnInMemory("down", vectorOf("number", points.map(({ down }) => down))),
  ];

  const series = seriesEncoding(plot);
  const paint = { color: plot.direct.colour };
  const outline = { ...PLACE, ...series, order: { field: "spoke", type: "quantitative" } };
  const line = { type: "line", interpolate: "linear-closed", ...paint };
  const layer = [
    ...guidesOf(names, levels),
    ...plot.isFilled ? [{ mark: { ...line, filled: true, opacity: 0.2 }, encoding: outline }] : [],
    { mark: line, encoding: outline },
    {
      mark: { type: "circle", size: 36, opacity: 1, ...paint },
      encoding: { ...PLACE, ...series, tooltip: tooltipsOf({ x, y: heading, colour, tooltip }) },
    },
  ];
  const spec = { height: 280, projection: { type: "identity", fit: FRAME }, layer };
  return { spec, data: { ...summary, columns } };
}
