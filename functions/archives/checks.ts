/** What is asked of an object that somebody else made, before it is stored. */
import { z } from "zod";
import { ARTIFACT_KINDS } from "../chain/artifacts.ts";
import { type Hash, hashObject } from "../chain/hash.ts";
import type { ChainObject } from "../chain/references.ts";
import { MOST_CELLS } from "../script/parse.ts";
import { hashSchema, needsOf, unsound } from "./format.ts";

const revision = z.object({
  parents: z.array(hashSchema).max(16),
  cells: z.array(z.object({
    id: z.string().regex(/^[\w-]{1,40}$/),
    cell: hashSchema,
    frozen: z.boolean(),
    apart: z.literal(true).optional(),
    gap: z.string().optional(),
  })).max(MOST_CELLS).refine((cells) => new Set(cells.map(({ id }) => id)).size === cells.length),
  end: z.string(),
  files: z.record(z.string(), z.object({ hash: hashSchema, size: z.int().min(0) })),
  author: z.string().max(1000),
  time: z.iso.datetime(),
});

/** Its shape alone. Whether it follows from its text is asked later; see `execute/rereading.ts`. */
const cell = z.object({
  text: z.string(),
  command: z.string(),
  args: z.record(z.string(), z.unknown()),
  reads: z.array(z.object({ role: z.string(), from: z.string(), name: z.string().optional() })),
  writes: z.array(z.object({ name: z.string().optional() })),
  templates: z.record(z.string(), z.string()).optional(),
});

const needs = z.array(z.object({
  hash: hashSchema,
  kind: z.enum([...ARTIFACT_KINDS, "revision", "cell", "action", "result", "chunk", "caveats"]),
}));

export function checkedObject(hash: Hash, bytes: Uint8Array): ChainObject {
  let fault = "does not match its hash";
  try {
    const object: ChainObject = JSON.parse(new TextDecoder().decode(bytes));
    // Only canonical bytes hash the same again, so the object has one reading.
    if (hashObject(object) === hash) {
      fault = object.v > 1 ? "was written by a later version of Cairn" : "is malformed";
      z.literal(1).parse(object.v);
      needs.parse(needsOf(object));
      if (object.kind === "revision") {
        revision.parse(object);
      }
      if (object.kind === "cell") {
        cell.parse(object);
      }
      return object;
    }
  } catch {
    // `fault` says how far it got.
  }
  throw unsound(`the object ${hash} ${fault}`);
}
