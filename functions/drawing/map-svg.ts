/** A map that has been laid out, as SVG. It is a view of the graph: no hash covers it. */
import type { GraphArtifact, GraphEdge, GraphNode, LegendEntry } from "../chain/artifacts.ts";
import { LIGHT } from "./conventions.ts";
import { labelLinesOf, LINK_FONT_SIZE, widthOf, writable } from "./map-dot.ts";
import type { Layout, PlacedEdge, PlacedNode, Point } from "./map-layout.ts";

type Colours = NonNullable<GraphArtifact["colours"]>;

type Attributes = Readonly<Record<string, string | number | undefined>>;

const FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif";
const LINE_HEIGHT = 1.2;
const LEGEND = { fontSize: 11, line: 17, margin: 8, swatch: 10, gap: 10 };

const rounded = (value: number) => Math.round(100 * value) / 100;

const pathOf = (points: readonly Point[]) => points.map((point) => point.map(rounded)).join(" ");

function escaped(text: string): string {
  return writable(text).replace(/["&<>]/g, (letter) => `&#${letter.charCodeAt(0)};`);
}

/** An object may come from another's archive, so even a colour or a size is escaped. */
function element(name: string, attributes: Attributes, ...children: string[]): string {
  const pairs = Object.entries(attributes).map(([key, value]) =>
    value === undefined
      ? ""
      : ` ${key}="${typeof value === "number" ? rounded(value) : escaped(String(value))}"`
  );
  return `<${name}${pairs.join("")}>${children.join("")}</${name}>`;
}

function paint(colour: string): string {
  return /^#[\da-f]{6}$/.test(colour) ? colour : LIGHT.quiet;
}

function textAround([x, y]: Point, lines: readonly string[], size: number, style: Attributes) {
  const first = y + size * (0.35 - LINE_HEIGHT * (lines.length - 1) / 2);
  return element(
    "text",
    { "font-size": size, "text-anchor": "middle", ...style },
    ...lines.map((line, at) =>
      element("tspan", { x, y: first + at * size * LINE_HEIGHT }, escaped(line))
    ),
  );
}

/** A head is wider than its line, however wide that is. */
function headOf({ curve, tip }: PlacedEdge, width: number): Point[] {
  const [x, y] = curve[curve.length - 1];
  const length = Math.hypot(tip[0] - x, tip[1] - y) || 1;
  const reach = (4 + width / 2) / length;
  const [across, along] = [(y - tip[1]) * reach, (tip[0] - x) * reach];
  return [tip, [x + across, y + along], [x - across, y - along]];
}

export function nameOfEdge({ nodes }: GraphArtifact, { from, to }: GraphEdge): string {
  return `${nodes[from].label} → ${nodes[to].label}`;
}

function edgeParts(edge: GraphEdge, placed: PlacedEdge, { paper, ink }: Colours): string[] {
  const { curve: [start, ...rest], label } = placed;
  const halo = { stroke: paper, "stroke-width": 3, "paint-order": "stroke" };
  return [
    element("path", {
      d: `M${pathOf([start])}C${pathOf(rest)}`,
      fill: "none",
      stroke: paint(edge.colour),
      "stroke-width": edge.width,
    }),
    element("polygon", { points: pathOf(headOf(placed, edge.width)), fill: paint(edge.head) }),
    label ? textAround(label, labelLinesOf(edge), LINK_FONT_SIZE, { fill: ink, ...halo }) : "",
  ];
}

function nodeParts(node: GraphNode, { centre, size: [width, height] }: PlacedNode): string[] {
  return [
    element("rect", {
      x: centre[0] - width / 2,
      y: centre[1] - height / 2,
      width,
      height,
      rx: 6,
      fill: paint(node.fill),
      stroke: paint(node.border ?? LIGHT.quiet),
      "stroke-width": node.border ? 2.5 : 0.75,
    }),
    textAround(centre, node.lines, node.fontSize, { fill: paint(node.ink) }),
  ];
}

function partsOf(graph: GraphArtifact, layout: Layout, colours: Colours, each: Attributes) {
  const group = (attributes: Attributes, title: readonly string[], parts: string[]) =>
    element(
      "g",
      { ...attributes, ...each },
      element("title", {}, title.map(escaped).join("\n")),
      ...parts,
    );
  return [
    ...graph.edges.map((edge, at) =>
      group(
        { "data-link": at },
        [nameOfEdge(graph, edge)],
        edgeParts(edge, layout.edges[at], colours),
      )
    ),
    ...graph.nodes.map((node, at) =>
      group({ "data-factor": at }, [node.label, ...node.notes], nodeParts(node, layout.nodes[at]))
    ),
  ];
}

function legendLine({ text, swatches }: LegendEntry, y: number, ink: string) {
  const { fontSize, margin, swatch, gap } = LEGEND;
  const parts: string[] = [];
  let x = margin;
  function write(words: string): void {
    parts.push(element("text", { x, y, "font-size": fontSize, fill: ink }, escaped(words)));
    x += fontSize * widthOf(words) + gap;
  }
  write(text);
  for (const { colour, text: meaning } of swatches) {
    const square = { x, y: y - swatch + 1, width: swatch, height: swatch, rx: 2 };
    parts.push(element("rect", { ...square, fill: paint(colour), stroke: LIGHT.quiet }));
    x += swatch + gap / 2;
    write(meaning);
  }
  return { parts, width: x };
}

function coloursOf({ colours }: GraphArtifact, usual: Colours): Colours {
  return colours ? { paper: paint(colours.paper), ink: paint(colours.ink) } : usual;
}

/** For a page, which has the legend as text: in its theme, and each link and factor a button. */
export function mapForPage(graph: GraphArtifact, layout: Layout): string {
  const colours = coloursOf(graph, { paper: "var(--paper)", ink: "var(--ink)" });
  return element(
    "svg",
    { viewBox: `0 0 ${layout.size.map(rounded).join(" ")}`, "font-family": FONT },
    ...partsOf(graph, layout, colours, { role: "button", tabindex: 0 }),
  );
}

/** A file that stands alone, with its legend. */
export function mapSvg(graph: GraphArtifact, layout: Layout): string {
  const colours = coloursOf(graph, { paper: "#ffffff", ink: LIGHT.ink });
  const lineAt = (at: number) => layout.size[1] + (at + 1) * LEGEND.line;
  const lines = graph.legend.map((entry, at) => legendLine(entry, lineAt(at), colours.ink));
  const width = Math.ceil(Math.max(layout.size[0], ...lines.map((line) => line.width)));
  const height = Math.ceil(lineAt(lines.length - 1) + LEGEND.margin);
  const attributes = {
    xmlns: "http://www.w3.org/2000/svg",
    role: "img",
    "aria-label": "Causal map",
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    "font-family": FONT,
  };
  const svg = element(
    "svg",
    attributes,
    element("rect", { width, height, fill: colours.paper }),
    ...partsOf(graph, layout, colours, {}),
    ...lines.flatMap((line) => line.parts),
  );
  return `${svg}\n`;
}
