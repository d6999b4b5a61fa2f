import type { ArtifactKind, ChunkCaveats, JsonArtifact } from "./artifacts.ts";
import type { Hash } from "./hash.ts";
import type { Action, Cell, Result, Revision, Snapshot } from "./objects.ts";

export type ChainObject =
  | Cell
  | Action
  | Result
  | Revision
  | Snapshot
  | JsonArtifact
  | ChunkCaveats;

export type ObjectKind = ChainObject["kind"] | ArtifactKind | "chunk";

export type Reference = { readonly hash: Hash; readonly kind: ObjectKind };

/**
 * What comes with an object: whoever may read it may read these. A revision does not bring its
 * parents, so a share shows no history; an action does not bring its inputs, so naming a hash in
 * one grants nothing.
 */
export function referencesOf(object: ChainObject): Reference[] {
  switch (object.kind) {
    case "snapshot":
      return [
        { hash: object.revision, kind: "revision" },
        ...object.cells.flatMap((cell) => [
          ...optional(cell.key, "action"),
          ...optional(cell.result, "result"),
        ]),
      ];
    case "revision":
      return [
        ...object.cells.map((entry): Reference => ({ hash: entry.cell, kind: "cell" })),
        ...Object.values(object.files).map(({ hash }): Reference => ({ hash, kind: "file" })),
      ];
    case "result":
      return [
        { hash: object.key, kind: "action" },
        ...Object.entries(object.outputs).map(([role, hash]) => ({
          hash,
          kind: object.kinds[role],
        })),
      ];
    case "table":
      return object.columns.flatMap((column) => column.chunks).flatMap((chunk) => [
        { hash: chunk.hash, kind: "chunk" },
        ...optional(chunk.caveats, "caveats"),
      ]);
    case "chart":
    case "graph":
      return [{ hash: object.data, kind: "table" }];
    case "function":
      return Object.values(object.captured);
    case "group":
      return [
        { hash: object.keys, kind: "table" },
        { hash: object.sizes, kind: "table" },
        { hash: object.table, kind: "table" },
        ...object.members ?? [],
      ];
    case "action":
    case "caveats":
    case "cell":
    case "text":
    case "value":
      return [];
  }
}

function optional(hash: Hash | undefined, kind: ObjectKind): Reference[] {
  return hash === undefined ? [] : [{ hash, kind }];
}
