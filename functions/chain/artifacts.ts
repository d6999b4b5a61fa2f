/** What cells make. A file is its raw bytes; every other artifact is a JSON object. */
import type { Json, JsonObject } from "./canonical.ts";
import type { Hash } from "./hash.ts";

export const ARTIFACT_KINDS = [
  "table",
  "file",
  "value",
  "text",
  "chart",
  "graph",
  "function",
  "group",
] as const;

export type ArtifactKind = typeof ARTIFACT_KINDS[number];

export const COLUMN_TYPES = ["boolean", "integer", "number", "text", "date", "datetime"] as const;

export type ColumnType = typeof COLUMN_TYPES[number];

/** A doubt about data. It names no cell: its cause is the first cell whose output has it. */
export type Caveat = {
  /** Its sort, such as `unparsable` or `division-by-zero`. */
  readonly code: string;
  readonly message: string;
  /** It is about the whole row, and stands on each of the row's values. */
  readonly scope?: "row";
};

export type ChunkEntry = {
  readonly hash: Hash;
  readonly rows: number;
  readonly bytes: number;
  readonly missing: number;
  /** The `ChunkCaveats` on its values, if there are any. */
  readonly caveats?: Hash;
};

export type ChunkCaveats = {
  readonly kind: "caveats";
  readonly v: 1;
  /** Each caveat, with the rows of the chunk that carry it, counted from 0. */
  readonly notes: readonly (Caveat & { readonly rows: readonly number[] })[];
};

export type ColumnEntry = {
  readonly name: string;
  readonly type: ColumnType;
  readonly chunks: readonly ChunkEntry[];
  readonly caveats?: readonly Caveat[];
};

export type TableManifest = {
  readonly kind: "table";
  readonly v: 1;
  readonly rows: number;
  readonly columns: readonly ColumnEntry[];
  readonly caveats?: readonly Caveat[];
};

export type ValueArtifact = {
  readonly kind: "value";
  readonly v: 1;
  /** `json` is a list or an object. A date or datetime is ISO 8601 text. */
  readonly type: ColumnType | "json";
  readonly value: Json;
  /** Where JSON loses something, such as a set or the order of keys: the value as an expression. */
  readonly native?: { readonly language: GuestLanguage; readonly source: string };
};

/** The languages whose cells hand functions down. TypeScript's are JavaScript. */
export type GuestLanguage = "js" | "python";

/** What data cannot hold, as the way to make it again: run `source`, and take `name`. */
export type FunctionArtifact = {
  readonly kind: "function";
  readonly v: 1;
  readonly language: GuestLanguage;
  readonly name: string;
  readonly source: string;
  /** The names that `source` is run with. */
  readonly captured: Readonly<Record<string, { readonly hash: Hash; readonly kind: ArtifactKind }>>;
  /** The seed of its random numbers, if making it drew any. */
  readonly seed?: string;
  /** The wheels that it needs. */
  readonly packages?: readonly string[];
};

export type TextArtifact = {
  readonly kind: "text";
  readonly v: 1;
  readonly format: "plain" | "markdown" | "html";
  readonly text: string;
};

export type ChartArtifact = {
  readonly kind: "chart";
  readonly v: 1;
  /** Vega-Lite, without data or size. */
  readonly spec: JsonObject;
  /** The table that it draws. */
  readonly data: Hash;
};

export const GRAPH_LAYOUTS = ["dot", "neato", "fdp", "circo", "twopi"] as const;

/** In a graph, a colour is `#rrggbb` and a size is in points. */
export type GraphNode = {
  readonly label: string;
  /** What is written in its box. */
  readonly lines: readonly string[];
  /** What a reader is told who points at it. */
  readonly notes: readonly string[];
  readonly fontSize: number;
  readonly fill: string;
  readonly ink: string;
  readonly border?: string;
  /** Nodes of one rank stand above each other: 0 on the far left, 99 on the far right. */
  readonly rank?: number;
};

export type GraphEdge = {
  /** Positions among the nodes, from 0. */
  readonly from: number;
  readonly to: number;
  readonly label: string;
  readonly width: number;
  readonly colour: string;
  /** The colour of its arrowhead. */
  readonly head: string;
  /** How many rows of the graph's `data` are its own. They follow those of the edge before. */
  readonly rows: number;
};

export type LegendEntry = {
  readonly text: string;
  readonly swatches: readonly { readonly colour: string; readonly text: string }[];
};

/** All that a map shows, but for where: it is laid out when it is drawn. */
export type GraphArtifact = {
  readonly kind: "graph";
  readonly v: 1;
  readonly layout: typeof GRAPH_LAYOUTS[number];
  /** It takes every drag and turn of the wheel, where otherwise the page would scroll. */
  readonly interactive: boolean;
  /** In inches. */
  readonly nodeGap: number;
  readonly rankGap: number;
  /** The background, and the colour of text on it. Without them, those of the reader's theme. */
  readonly colours?: { readonly paper: string; readonly ink: string };
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly GraphEdge[];
  readonly legend: readonly LegendEntry[];
  /** A table of the links behind the edges, with their quotes. */
  readonly data: Hash;
};

/** How an output falls into groups, to be shown as tabs. */
export type GroupArtifact = {
  readonly kind: "group";
  readonly v: 1;
  /** A table with each group's key values, a row a group. */
  readonly keys: Hash;
  /** A table of one column, `rows`: how many rows of `table` each group has, in order. */
  readonly sizes: Hash;
  readonly table: Hash;
  /** Each group's own artifact, where the command makes something other than a table. */
  readonly members?: readonly { readonly hash: Hash; readonly kind: ArtifactKind }[];
};

export type JsonArtifact =
  | TableManifest
  | ValueArtifact
  | TextArtifact
  | FunctionArtifact
  | ChartArtifact
  | GraphArtifact
  | GroupArtifact;
