/** A map in Graphviz's language: what is laid out, and what is exported as DOT. */
import type { GraphArtifact, GraphEdge, GraphNode } from "../chain/artifacts.ts";
import { LIGHT } from "./conventions.ts";

export const LINK_FONT_SIZE = 11;
const LINK_LABEL_WRAP = 24;

/** These ranks stand alone at the two ends. Any other only keeps its factors together. */
const RANKS: Readonly<Record<number, string>> = { 0: "source", 99: "sink" };

/** Above so many arrows, those of a layout by forces are straight: routing them takes too long. */
const MOST_ROUTED = 60;

const POINTS_AN_INCH = 72;
const WIDE_LETTERS =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}]/gu;

/** Which way causes lead to effects in the `dot` layout: left to right, or top to bottom. */
export type Direction = "LR" | "TB";

type Attributes = Readonly<Record<string, string | number | readonly string[] | undefined>>;

/** Without the characters that XML has no place for. */
export function writable(text: string): string {
  return text.toWellFormed().replace(/[\p{Cc}\ufffe\uffff]/gu, " ");
}

/** Graphviz reads a backslash as an escape, and an ampersand as an entity's start. */
function quoted(lines: readonly string[]): string {
  const escaped = lines
    .map((line) => writable(line).replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;"));
  return `"${escaped.join("\\n")}"`;
}

function listed(attributes: Attributes): string {
  const pairs = Object.entries(attributes).flatMap(([name, value]) =>
    value === undefined
      ? []
      : `${name}=${quoted(typeof value === "object" ? value : [String(value)])}`
  );
  return `[${pairs.join(", ")}]`;
}

/** In ems, roughly, in a font like Helvetica. */
export function widthOf(text: string): number {
  return 0.55 * [...text].length + 0.5 * (text.match(WIDE_LETTERS)?.length ?? 0);
}

export function labelLinesOf({ label }: GraphEdge): string[] {
  const line = new RegExp(`\\S.{0,${LINK_LABEL_WRAP - 1}}(?=\\s|$)|\\S+`, "gsu");
  return label.match(line) ?? [];
}

function nodeAttributes({ lines, notes, fontSize, fill, ink, border }: GraphNode): Attributes {
  // Graphviz has no fonts here, and takes letters that are as wide as they are high for narrower.
  const wide = lines.filter((line) => line.match(WIDE_LETTERS)).map(widthOf);
  const inches = (Math.max(...wide) + 1) * fontSize / POINTS_AN_INCH;
  return {
    label: lines,
    tooltip: notes,
    fontsize: fontSize,
    width: wide.length > 0 ? inches.toFixed(2) : undefined,
    fillcolor: fill,
    fontcolor: ink,
    color: border,
    penwidth: border && 2.5,
  };
}

function edgeAttributes(edge: GraphEdge, at: number): Attributes {
  return {
    id: `link${at}`,
    label: edge.label === "" ? undefined : labelLinesOf(edge),
    penwidth: edge.width,
    color: edge.colour,
    fillcolor: edge.head,
  };
}

export function mapDot(graph: GraphArtifact, direction: Direction = "LR"): string {
  const { layout, nodes, edges, colours } = graph;
  const spacing = layout === "dot"
    ? { rankdir: direction, nodesep: graph.nodeGap, ranksep: graph.rankGap }
    : {
      overlap: "false",
      sep: `+${Math.round(graph.nodeGap * POINTS_AN_INCH)}`,
      splines: String(edges.length <= MOST_ROUTED),
    };
  const ranks = Map.groupBy(nodes.keys(), (at) => nodes[at].rank);
  const box = { shape: "box", style: "rounded,filled", margin: "0.11,0.06", color: LIGHT.quiet };
  const font = { fontname: "Helvetica" };
  const statements = [
    `graph ${listed({ layout, ...spacing, bgcolor: colours?.paper })}`,
    `node ${listed({ ...box, ...font })}`,
    `edge ${listed({ ...font, fontsize: LINK_FONT_SIZE, fontcolor: colours?.ink })}`,
    ...nodes.map((node, at) => `factor${at} ${listed(nodeAttributes(node))}`),
    ...[...ranks].flatMap(([rank, members]) =>
      rank === undefined
        ? []
        : `{rank=${RANKS[rank] ?? "same"}; ${members.map((at) => `factor${at}`).join("; ")}}`
    ),
    ...edges.map((edge, at) =>
      `factor${edge.from} -> factor${edge.to} ${listed(edgeAttributes(edge, at))}`
    ),
  ];
  return `digraph map {\n${statements.map((statement) => `  ${statement};\n`).join("")}}\n`;
}
