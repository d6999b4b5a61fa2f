/**
 * What passes between Cairn and the JavaScript or Python in a sandbox, as JSON. The guest's side is
 * in `js/guest.js` and `python/guest.py`. A cell can tamper with that side, so all that comes back
 * is checked.
 */
import { z } from "zod";
import { COLUMN_TYPES, type FunctionArtifact, type ValueArtifact } from "../chain/artifacts.ts";
import type { Json } from "../chain/canonical.ts";
import { codePlace } from "../chain/code-place.ts";
import type { Hash } from "../chain/hash.ts";
import { ProblemError } from "../chain/problem.ts";
import type { Plain, PlainTable } from "./columns.ts";
import { excess, type Limits, MOST_SHOWN } from "./limits.ts";

/** Ids of given values, by name; a file's is under `file:NAME`. */
export type Bindings = Readonly<Record<string, string>>;

export type Given =
  | PlainTable & { readonly kind: "table" }
  | Pick<ValueArtifact, "kind" | "type" | "value"> & { readonly native?: string }
  | { readonly kind: "file"; readonly base64: string }
  | Pick<FunctionArtifact, "kind" | "name" | "source" | "seed"> & { readonly captured: Bindings }
  /** Something that this language cannot use, and why. */
  | { readonly kind: "foreign"; readonly reason: string };

export type Call = {
  readonly code: string;
  readonly seed: Hash;
  readonly names: Bindings;
  readonly given: Readonly<Record<string, Given>>;
  readonly mostPrinted: number;
  readonly mostShown: number;
};

const isPlain = (value: unknown): value is Plain => value === null || typeof value !== "object";

// Zod would walk and copy a million values; JSON.parse has left little to check.
const plainList = z.custom<Plain[]>((values) => Array.isArray(values) && values.every(isPlain));

const table = z.object({
  kind: z.literal("table"),
  rows: z.int().min(0).max(2 ** 31 - 1),
  columns: z.array(
    z.object({ name: z.string(), type: z.enum(COLUMN_TYPES).optional(), values: plainList }),
  ),
}).refine(({ rows, columns }) => columns.every(({ values }) => values.length === rows));

const data = z.discriminatedUnion("kind", [
  table,
  z.object({
    kind: z.literal("value"),
    type: z.enum(COLUMN_TYPES).optional(),
    value: z.custom<Json>((value) => value !== undefined),
    native: z.string().optional(),
  }),
  z.object({ kind: z.literal("file"), base64: z.string().regex(/^[A-Za-z0-9+/]*={0,2}$/) }),
  z.object({
    kind: z.literal("text"),
    format: z.enum(["plain", "markdown", "html"]),
    text: z.string(),
  }),
  z.object({
    kind: z.literal("chart"),
    spec: z.record(z.string(), z.custom<Json>()),
    data: table,
  }),
  z.object({ kind: z.literal("given"), id: z.string() }),
]);

/** What a guest made. */
export type Made = z.infer<typeof data> | {
  kind: "function";
  name: string;
  source: string;
  seeded: boolean;
  captured: Record<string, Made>;
};

const made: z.ZodType<Made> = z.union([
  data,
  z.object({
    kind: z.literal("function"),
    name: z.string(),
    source: z.string(),
    seeded: z.boolean(),
    captured: z.record(z.string(), z.lazy(() => made)),
  }),
]);

const failure = z.object({
  message: z.string(),
  mend: z.string().optional(),
  line: z.int().optional(),
  column: z.int().optional(),
  excess: z.enum(["memory", "prints", "shows", "depth"]).optional(),
  printed: z.string().optional(),
});

const outcome = z.object({
  main: made.optional(),
  names: z.array(z.tuple([z.string(), made])),
  files: z.array(z.tuple([z.string().min(1), made])).max(MOST_SHOWN),
  /** A file among these is an image. */
  shown: z.array(made).max(2 * MOST_SHOWN + 1),
  warnings: z.array(z.string()),
});

export type Outcome = z.infer<typeof outcome>;
export type Failure = z.infer<typeof failure>;

const reply = z.union([z.object({ failure }), outcome]);

const LONGEST_MESSAGE = 1_000;
const LONGEST_PRINTED = 4_000;

export function problemOf(failed: Failure, code: string, limits: Limits): ProblemError {
  const { message, mend } = failed.excess ? excess(failed.excess, limits).problem : failed;
  const short = message.length > LONGEST_MESSAGE
    ? `${message.slice(0, LONGEST_MESSAGE)}…`
    : message;
  return new ProblemError(/[.?!…]$/.test(short) ? short : `${short}.`, {
    mend: mend?.slice(0, LONGEST_MESSAGE),
    at: failed.line === undefined ? undefined : codePlace(code, failed.line, failed.column),
    printed: failed.printed?.slice(-LONGEST_PRINTED) || undefined,
  });
}

export function readReply(text: string, limits: Limits): Outcome | { failure: Failure } {
  if (text.length > limits.outputBytes) {
    throw excess("output", limits);
  }
  try {
    return reply.parse(JSON.parse(text));
  } catch {
    throw new ProblemError("This cell's output cannot be read.", {
      mend: "Look for code that changes the language's own objects, such as its JSON.",
    });
  }
}
