/** Adds what a reader can do with a plain chart: zoom, move, and read the values along a line. */
import { isJsonObject, type Json, type JsonObject } from "../chain/canonical.ts";

const objectOf = (value: Json | undefined): JsonObject => isJsonObject(value) ? value : {};

function markOf({ mark }: JsonObject): Json | undefined {
  return isJsonObject(mark) ? mark.type : mark;
}

/** A spec with interactions of its own, or of several plots, is left as it is. */
export function explorable(given: JsonObject): { spec: JsonObject; zooms: boolean } {
  const { mark, encoding, ...rest } = given;
  const spec: JsonObject = mark === undefined ? given : { ...rest, layer: [{ mark, encoding }] };
  const [first, ...others] = Array.isArray(spec.layer) ? spec.layer.map(objectOf) : [];
  const channels = { ...objectOf(spec.encoding), ...objectOf(first?.encoding) };
  const isFaceted = ["facet", "row", "column"].some((name) => name in channels);
  if (first === undefined || isFaceted || JSON.stringify(given).includes('"params":')) {
    return { spec: given, zooms: false };
  }
  const type = String(markOf(first));
  const isJoined = type === "line" || type === "area";
  const encodings = (isJoined || type === "bar" ? ["x"] : ["x", "y"]).filter((name) => {
    const { type: sort, bin, aggregate } = objectOf(channels[name]);
    return (sort === "temporal" || sort === "quantitative") && !bin && !aggregate;
  });
  const isMovable = isJoined || ["point", "circle", "square"].includes(type) ||
    (type === "bar" && objectOf(channels.y).type === "quantitative");
  if (encodings.length === 0 || !isMovable) {
    return { spec: given, zooms: false };
  }
  const params = [{ name: "explored", select: { type: "interval", encodings }, bind: "scales" }];
  const unseen = { type: "point", filled: true, size: 400, opacity: 0, tooltip: true };
  const points = isJoined ? [{ ...first, mark: unseen }] : [];
  return { spec: { ...spec, layer: [{ ...first, params }, ...others, ...points] }, zooms: true };
}
