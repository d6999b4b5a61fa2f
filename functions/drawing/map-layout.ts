/** Asks Graphviz where a map's parts go. Only numbers come back: no markup of its own is used. */
import type { GraphArtifact } from "../chain/artifacts.ts";
import { ProblemError } from "../chain/problem.ts";
import { type Direction, labelLinesOf, LINK_FONT_SIZE, mapDot, widthOf } from "./map-dot.ts";

/** In points, from the top left. */
export type Point = readonly [x: number, y: number];

export type PlacedNode = { readonly centre: Point; readonly size: Point };

export type PlacedEdge = {
  /** A start, and then three points for each Bézier curve. */
  readonly curve: readonly Point[];
  /** The point of its arrowhead, which starts where the curve ends. */
  readonly tip: Point;
  readonly label?: Point;
};

export type Layout = {
  readonly size: Point;
  readonly nodes: readonly PlacedNode[];
  readonly edges: readonly PlacedEdge[];
};

/** What is used of https://graphviz.org/docs/outputs/json/ */
type Placed = {
  readonly bb: string;
  readonly objects?: readonly { name: string; pos: string; width: string; height: string }[];
  readonly edges?: readonly { id: string; pos?: string; lp?: string }[];
};

const MARGIN = 8;
const POINTS_AN_INCH = 72;

/** How far an arrow, and its label, make way for the one that runs against it. */
const ASIDE = { arrow: 6, label: 14 };

/** Where along its arrow a label may stand instead. */
const LABEL_SHARES = [0.35, 0.65, 0.2, 0.8];

function movedAside({ curve, tip, label }: PlacedEdge): PlacedEdge {
  const [start] = curve;
  const length = Math.hypot(tip[0] - start[0], tip[1] - start[1]) || 1;
  const [right, down] = [(start[1] - tip[1]) / length, (tip[0] - start[0]) / length];
  const moved = ([x, y]: Point, by = ASIDE.arrow): Point => [x + by * right, y + by * down];
  const middle: Point = [(start[0] + tip[0]) / 2, (start[1] + tip[1]) / 2];
  return {
    curve: curve.map((point) => moved(point)),
    tip: moved(tip),
    label: label && moved(curve.length === 4 ? middle : label, ASIDE.label),
  };
}

/** The point at this share of a curve's Bézier pieces. */
function pointOn(curve: readonly Point[], share: number): Point {
  const place = share * (curve.length - 1) / 3;
  const [first, along] = [3 * Math.floor(place), place % 1];
  const rest = 1 - along;
  const weights = [rest ** 3, 3 * rest ** 2 * along, 3 * rest * along ** 2, along ** 3];
  const sumOn = (axis: number) =>
    weights.reduce((sum, weight, at) => sum + weight * curve[first + at][axis], 0);
  return [sumOn(0), sumOn(1)];
}

/** Only dot keeps labels apart. Where arrows cross, a 1 and a 3 would read as 13, so one slides on. */
function withLabelsApart(graph: GraphArtifact, edges: readonly PlacedEdge[]): PlacedEdge[] {
  const taken: PlacedNode[] = [];
  return edges.map((edge, at) => {
    if (edge.label === undefined) {
      return edge;
    }
    const lines = labelLinesOf(graph.edges[at]);
    const ems = [Math.max(0, ...lines.map(widthOf)) + 1, lines.length + 0.3];
    const size: Point = [LINK_FONT_SIZE * ems[0], LINK_FONT_SIZE * ems[1]];
    const isFree = (point: Point) =>
      taken.every((other) =>
        [0, 1].some((axis) =>
          2 * Math.abs(point[axis] - other.centre[axis]) >= size[axis] + other.size[axis]
        )
      );
    const places = [edge.label, ...LABEL_SHARES.map((share) => pointOn(edge.curve, share))];
    const label = places.find(isFree) ?? edge.label;
    taken.push({ centre: label, size });
    return { ...edge, label };
  });
}

function layoutOf(graph: GraphArtifact, { bb, objects = [], edges = [] }: Placed): Layout {
  const [left, bottom, right, top] = bb.split(",").map(Number);
  const pointOf = (text: string): Point => {
    const [x, y] = text.replace("e,", "").split(",").map(Number);
    return [x - left + MARGIN, top - y + MARGIN];
  };
  const boxes = new Map(objects.map((object) => [object.name, object]));
  const arrows = new Map(edges.map((edge) => [edge.id, edge]));
  const nodes = graph.nodes.map((_, at): PlacedNode => {
    const { pos = "0,0", width = 0, height = 0 } = boxes.get(`factor${at}`) ?? {};
    return { centre: pointOf(pos), size: [POINTS_AN_INCH * +width, POINTS_AN_INCH * +height] };
  });
  const pairs = new Set(graph.edges.map(({ from, to }) => `${from} ${to}`));
  const placedEdges = graph.edges.map(({ from, to }, at) => {
    const { pos, lp } = arrows.get(`link${at}`) ?? {};
    const [start, end] = [nodes[from].centre, nodes[to].centre];
    // An arrow that Graphviz could not route is still drawn, as a straight line.
    const [tip, ...curve] = pos?.split(" ").map(pointOf) ?? [end, start, start, end, end];
    const placed = { curve, tip, label: lp === undefined ? undefined : pointOf(lp) };
    // Only dot keeps the arrows there and back apart.
    const isCovered = graph.layout !== "dot" && from !== to && pairs.has(`${to} ${from}`);
    return isCovered ? movedAside(placed) : placed;
  });
  return {
    size: [right - left + 2 * MARGIN, top - bottom + 2 * MARGIN],
    nodes,
    edges: graph.layout === "dot" ? placedEdges : withLabelsApart(graph, placedEdges),
  };
}

export async function layOut(graph: GraphArtifact, direction?: Direction): Promise<Layout> {
  const { instance } = await import("@viz-js/viz");
  const graphviz = await instance();
  try {
    const placed = graphviz.renderString(mapDot(graph, direction), { format: "json0" });
    return layoutOf(graph, JSON.parse(placed));
  } catch (error) {
    const cause = error instanceof Error ? error.message : String(error);
    throw new ProblemError(`Graphviz cannot lay this map out: ${cause.slice(0, 200)}`, {
      mend: "Try another layout=, or fewer links.",
    });
  }
}
