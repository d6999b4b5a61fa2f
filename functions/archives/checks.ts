/** What is asked of an object that somebody else made, before it is stored. */
import { z } from "zod";
import { ARTIFACT_KINDS } from "../chain/artifacts.ts";
import { type Hash, hashObject } from "../chain/hash.ts";
import type { Cell } from "../chain/objects.ts";
import type { ChainObject } from "../chain/references.ts";
import { SIGNATURES } from "../commands/registry.ts";
import { argumentsSchema } from "../commands/schemas.ts";
import { MOST_CELLS, parseCell } from "../script/parse.ts";
import { argumentAs, type Invocation, signatureNamed } from "../script/signature.ts";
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

const needs = z.array(z.object({
  hash: hashSchema,
  kind: z.enum([...ARTIFACT_KINDS, "revision", "cell", "action", "result", "chunk", "caveats"]),
}));

/** A cell runs by its arguments and is read by its text, so the two must agree. */
function followsFromText(cell: Cell, hash: Hash): boolean {
  return hashObject(parseCell(cell.text, SIGNATURES, [cell])) === hash && isWellFormed(cell);
}

/** The steps of a `call` come from the cell itself and not from its text, so no parser saw them. */
function isWellFormed({ command, args }: Invocation): boolean {
  const steps = command === "call" || command === "template"
    ? argumentAs("steps", args.steps ?? [])
    : [];
  return steps.every((step) => {
    const signature = signatureNamed(SIGNATURES, step.command);
    return signature !== undefined && argumentsSchema(signature).safeParse(step.args).success &&
      isWellFormed(step);
  });
}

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
      fault = "is a cell whose text does not give its command";
      if (object.kind !== "cell" || followsFromText(object, hash)) {
        return object;
      }
    }
  } catch {
    // `fault` says how far it got.
  }
  throw unsound(`the object ${hash} ${fault}`);
}
