/** A stored chart as SVG. It is a view of the chart: no hash covers it. */
import type { ChartArtifact } from "../chain/artifacts.ts";
import { batchesOf } from "../table/scan.ts";
import { type ChunkSource, openTable } from "../table/stored.ts";
import { plainAt } from "../table/value-text.ts";
import type { Drawing } from "./view.ts";

export type Draw = (drawing: Drawing) => Promise<string>;

const drawHere: Draw = async (drawing) => (await import("./draw.ts")).draw(drawing);

/** A server passes a `draw` that it can stop, since a spec may ask for any amount of work. */
export async function chartSvg(
  { spec, data }: ChartArtifact,
  source: ChunkSource,
  width = 720,
  draw = drawHere,
): Promise<string> {
  const { columns, rows: count } = await openTable(data, source);
  const rows = [];
  for await (const batch of batchesOf(columns, count)) {
    for (let row = 0; row < batch.rows; row++) {
      const values = batch.vectors.map((vector, at) => [columns[at].name, plainAt(vector, row)]);
      rows.push(Object.fromEntries(values));
    }
  }
  return draw({ spec, rows, width });
}
