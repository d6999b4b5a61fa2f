import { counted } from "../../../chain/counted.ts";
import { ProblemError } from "../../../chain/problem.ts";
import { isNumber, toText } from "../../../table/convert.ts";
import { groupRows } from "../../../table/grouping.ts";
import { loadColumn } from "../../../table/scan.ts";
import { columnNamed, type Table, tableInMemory } from "../../../table/table.ts";
import { textAt, textVector, vectorOf } from "../../../table/vector.ts";
import type { Context } from "../../command.ts";
import { fieldOf, printed } from "./fields.ts";
import { type Picture, type Plot, requireType } from "./plot.ts";
import {
  columnsNamed,
  FINITE,
  measureOf,
  numbersOf,
  placeable,
  summaryOf,
  tellSummed,
} from "./rows.ts";

/** As many as there are colours. */
const MOST_SLICES = 10;

/** A thinner slice has no room for its percentage. */
const THINNEST_LABELLED = 0.04;

type Slice = { readonly name: string; readonly size: number; readonly tooltip: string | null };

const totalOf = (slices: readonly Slice[]) => slices.reduce((sum, { size }) => sum + size, 0);

/** The largest first. */
async function slicesOf(plot: Plot, rows: Table, context: Context): Promise<Slice[]> {
  const grouping = await groupRows(rows, columnsNamed(rows, ["x"]), context);
  const tooltip = plot.channels.tooltip ? "first(tooltip)" : "null";
  const formulas = { y: measureOf(plot, "y").formula, tooltip };
  const summary = await summaryOf(rows, grouping, formulas, context);
  tellSummed(plot, rows.rows, grouping.count, "slice", context);
  const textsOf = async (name: string) => toText(await loadColumn(columnNamed(summary, name)));
  const [names, tooltips] = [await textsOf("x"), await textsOf("tooltip")];
  return Array.from(await numbersOf(summary, "y"), (size, row) => ({
    name: textAt(names, row) ?? "(missing)",
    size,
    tooltip: textAt(tooltips, row),
  })).sort((one, other) => other.size - one.size);
}

export async function pie(plot: Plot, given: Table, context: Context): Promise<Picture> {
  const { x, y, tooltip } = plot.channels;
  if (y !== undefined && plot.aggregate !== "count") {
    requireType(y, isNumber, "the slices of a pie need numbers");
  }
  const slices = await slicesOf(
    plot,
    await placeable(given, plot, { y: FINITE }, context),
    context,
  );
  const negative = slices.find(({ size }) => size < 0);
  if (negative !== undefined) {
    throw new ProblemError(`A pie cannot show "${negative.name}", which is below zero.`, {
      mend: "Use type=bar.",
    });
  }
  if (slices.length > MOST_SLICES) {
    const rest = slices.splice(MOST_SLICES - 1);
    slices.push({ name: `(${counted(rest.length, "other")})`, size: totalOf(rest), tooltip: null });
    context.tell({
      level: "info",
      text: `The smallest ${counted(rest.length, "slice")} are joined.`,
    });
  }
  const total = totalOf(slices);
  const data = tableInMemory([
    ["x", textVector(slices.map(({ name }) => name))],
    ["y", vectorOf("number", slices.map(({ size }) => size))],
    ["share", vectorOf("number", slices.map(({ size }) => size / total))],
    ["place", vectorOf("integer", [...slices.keys()])],
    ["tooltip", textVector(slices.map((slice) => slice.tooltip))],
  ]);
  const { heading } = measureOf(plot, "y");
  const category = fieldOf("x", { ...x, type: "text" });
  const share = { field: "share", type: "quantitative", title: "Share" };
  const spec = {
    encoding: {
      theta: { ...fieldOf("y", heading), stack: true },
      order: { field: "place", type: "quantitative" },
      tooltip: tooltip
        ? fieldOf("tooltip", { ...tooltip, type: "text" })
        : [category, printed("y", heading), { ...share, format: ".1%" }],
    },
    layer: [
      { mark: { type: "arc" }, encoding: { color: { ...category, sort: null } } },
      {
        mark: {
          type: "text",
          radius: { expr: "min(width, height) * 0.38" },
          color: "black",
          fontSize: 12,
        },
        encoding: {
          text: {
            condition: {
              test: { field: "share", gte: THINNEST_LABELLED },
              ...share,
              format: ".0%",
            },
            value: "",
          },
        },
      },
    ],
  };
  return { spec, data };
}
