/** Points on a map. The outline is part of the spec, since a chart may load nothing. */
import type { JsonObject } from "../../../chain/canonical.ts";
import { isNumber } from "../../../table/convert.ts";
import type { Table } from "../../../table/table.ts";
import type { Context } from "../../command.ts";
import { FAINT, fieldOf, printed, tooltipsOf } from "./fields.ts";
import { type Picture, type Plot, requireType } from "./plot.ts";
import { extentOf, MOST_MARKS, numbersOf, placeable, sampled } from "./rows.ts";

/** In degrees. Across fewer, the outline is so coarse that it would put a town in the sea. */
const NARROWEST_OUTLINED = 3;

/** Across more, or nearer to a pole, Mercator's projection would mislead. */
const WIDEST_ZOOMED = 150;
const FURTHEST_ZOOMED = 75;

/** Natural Earth's countries at 1:110 million, which are in the public domain. */
async function outline(): Promise<JsonObject> {
  const { default: world } = await import("world-atlas/countries-110m.json", {
    with: { type: "json" },
  });
  const geometries = world.objects.countries.geometries.map(({ type, arcs }) => ({ type, arcs }));
  const objects = { countries: { type: "GeometryCollection", geometries } };
  return {
    data: {
      values: { type: "Topology", transform: world.transform, arcs: world.arcs, objects },
      format: { type: "topojson", feature: "countries" },
    },
    mark: {
      type: "geoshape",
      fill: "rgba(128, 128, 128, 0.14)",
      stroke: FAINT,
      strokeWidth: 0.6,
      clip: true,
      aria: false,
    },
  };
}

async function viewOf(data: Table): Promise<{ projection: JsonObject; span: number }> {
  const [west, east] = extentOf(await numbersOf(data, "x"));
  const [south, north] = extentOf(await numbersOf(data, "y"));
  const span = Math.max(east - west, north - south);
  if (data.rows === 0 || span > WIDEST_ZOOMED || Math.max(north, -south) > FURTHEST_ZOOMED) {
    return { projection: { type: "equalEarth" }, span: Infinity };
  }
  // One place alone is shown in its part of the world.
  const margin = span === 0 ? 10 : span / 16;
  const coordinates = [[west - margin, south - margin], [east + margin, north + margin]]
    .map(([longitude, latitude]) => [Math.max(-180, Math.min(180, longitude)), latitude]);
  const fit = { type: "MultiPoint", coordinates };
  return { projection: { type: "mercator", fit }, span: span + 2 * margin };
}

export async function map(plot: Plot, given: Table, context: Context): Promise<Picture> {
  const { x, y = x, colour, size, label } = plot.channels;
  [x, y].forEach((column) => requireType(column, isNumber, "a map needs degrees"));
  const rows = await placeable(given, plot, { x: 180, y: 90 }, context);
  const data = await sampled(rows, MOST_MARKS, context);
  const { projection, span } = await viewOf(data);
  if (span < NARROWEST_OUTLINED) {
    const text = "The places are too close together for the outline of the countries.";
    context.tell({ level: "info", text });
  }
  const place = { longitude: fieldOf("x", x), latitude: fieldOf("y", y) };
  const usualSize = data.rows > 500 ? 8 : 36;
  const text = label ? printed("label", label) : plot.direct.label && { value: plot.direct.label };
  const layer = [
    ...span < NARROWEST_OUTLINED ? [] : [await outline()],
    {
      mark: {
        type: "circle",
        color: plot.direct.colour,
        size: Number(plot.direct.size ?? usualSize),
      },
      encoding: {
        ...place,
        color: colour && fieldOf("colour", colour),
        size: size && fieldOf("size", size),
        tooltip: tooltipsOf(plot.channels),
      },
    },
    ...text
      ? [{ mark: { type: "text", baseline: "bottom", dy: -5 }, encoding: { ...place, text } }]
      : [],
  ];
  return { spec: { projection, layer }, data };
}
