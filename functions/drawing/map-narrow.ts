/** A map for a phone held upright: a long chain of causes is legible only from the top down. */
import type { GraphArtifact } from "../chain/artifacts.ts";
import { type Layout, layOut, type Point } from "./map-layout.ts";

/** In pixels: about the most that a map's frame has there. */
const FRAME: Point = [356, 590];

/** It is turned only if that shows it so many times larger. */
const LEAST_GAIN = 1.2;

/** A map of more arrows must be zoomed either way, and is slow to lay out twice. */
const MOST_TURNED = 60;

function scaleOf({ size }: Layout): number {
  return Math.min(1, FRAME[0] / size[0], FRAME[1] / size[1]);
}

export async function layOutNarrow(graph: GraphArtifact): Promise<Layout> {
  const across = await layOut(graph);
  const wanted = LEAST_GAIN * scaleOf(across);
  if (graph.layout !== "dot" || graph.edges.length > MOST_TURNED || wanted > 1) {
    return across;
  }
  const down = await layOut(graph, "TB");
  return scaleOf(down) >= wanted ? down : across;
}
