/** Lays the upright bars of `chart` on their side, where each name has a level line to itself. */
import { isJsonObject, type Json, type JsonObject } from "../chain/canonical.ts";

/** In pixels: the height of a category, and of each bar where several share one. */
const CATEGORY_HEIGHT = 24;
const BAR_HEIGHT = 10;

/** The axis of the numbers, with its title, is outside this. */
const LEAST_HEIGHT = 120;

/** The share of the width that the names may take. */
const NAMES_SHARE = 0.45;

/** In pixels: a letter of a bar's label, erring on the wide side, and the most kept for one. */
const LETTER_WIDTH = 8;
const MOST_LABEL_ROOM = 80;

/** Little width is left for the numbers, so 35,000,000,000 is marked 35B. */
const SHORT_TICKS =
  "abs(datum.value) < 1e4 ? datum.label : replace(format(datum.value, '~s'), 'G', 'B')";

type Rows = readonly Readonly<Record<string, Json>>[];

const objectOf = (value: Json | undefined): JsonObject => isJsonObject(value) ? value : {};

/** Whether it has the shape that `chart` gives bars of categories. A user's own spec is as meant. */
export function hasUprightBars({ encoding, layer }: JsonObject): boolean {
  const { x, y } = objectOf(encoding);
  const { field, type, axis } = objectOf(x);
  const [first] = Array.isArray(layer) ? layer : [];
  return field === "x" && type === "nominal" && objectOf(axis).labelOverlap === false &&
    objectOf(y).type === "quantitative" && objectOf(objectOf(first).mark).type === "bar";
}

/** A label above its bar goes after it, and one just inside the top goes just inside the end. */
function withLabelTurned(layer: JsonObject): JsonObject {
  const { baseline, dy: _, ...mark } = objectOf(layer.mark);
  const place = baseline === "top" ? { align: "right", dx: -3 } : { align: "left", dx: 4 };
  return mark.type === "text" ? { ...layer, mark: { ...mark, ...place } } : layer;
}

/** What the longest bar must leave free, or its label is cut: 1453 would read as 145. */
function labelRoomOf(layers: readonly JsonObject[], rows: Rows): number {
  const outside = layers.find(({ mark }) => objectOf(mark).baseline === "bottom");
  if (outside === undefined) {
    return 0;
  }
  const { field, value } = objectOf(objectOf(outside.encoding).text);
  const lengths = rows.map((row) => String(value ?? row[String(field)]).length);
  return Math.min(MOST_LABEL_ROOM, LETTER_WIDTH * (1 + Math.max(0, ...lengths)));
}

export function lyingBars(spec: JsonObject, rows: Rows, width: number): JsonObject {
  const layers = Array.isArray(spec.layer) ? spec.layer.map(objectOf) : [];
  const { x, y, xOffset, order, ...others } = objectOf(spec.encoding);
  const countOf = (field: Json | undefined) => new Set(rows.map((row) => row[String(field)])).size;
  const sharing = xOffset === undefined ? 1 : countOf(objectOf(xOffset).field);
  const height = countOf("x") * Math.max(CATEGORY_HEIGHT, sharing * BAR_HEIGHT);
  const axis = { labelOverlap: false, labelLimit: Math.round(NAMES_SHARE * width) };
  // Parts are stacked in the legend's order: from the top down, or from the left.
  const stacking = Array.isArray(order) &&
    { order: order.map((part) => ({ ...objectOf(part), sort: "ascending" })) };
  const encoding = {
    ...others,
    ...stacking,
    ...xOffset !== undefined && { yOffset: xOffset },
    x: {
      ...objectOf(y),
      axis: { ...objectOf(objectOf(y).axis), labelExpr: SHORT_TICKS },
      scale: { range: [0, { expr: `width - ${labelRoomOf(layers, rows)}` }] },
    },
    y: { ...objectOf(x), axis },
  };
  return {
    ...spec,
    encoding,
    layer: layers.map(withLabelTurned),
    height: Math.max(LEAST_HEIGHT, height),
  };
}
