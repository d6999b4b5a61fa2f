/** The shapes that several routes share. They validate requests, and make the OpenAPI document. */
import { z } from "@hono/zod-openapi";
import { HASH_PATTERN } from "../chain/hash.ts";

/** OpenAPI's patterns have no flags, so this cannot be `\P{Cc}`. */
// deno-lint-ignore no-control-regex
export const noControls = z.regex(/^[^\x00-\x1f\x7f-\x9f]*$/, "expected no control characters");

export const hash = z.string().regex(HASH_PATTERN, "expected 64 lowercase hex digits");

export const workflowPath = z.object({ id: z.string() });
export const branchPath = workflowPath.extend({ branch: z.string() });
export const BRANCH = "/workflows/{id}/branches/{branch}";

export const shareQuery = z.object({
  share: z.string().optional().describe("The token of a `link` share."),
});

export const ifMatch = z.object({
  "if-match": z.string().optional().describe("The head that the change is meant for."),
});

export const head = z.object({ head: hash });

export const problem = z.object({
  message: z.string(),
  mend: z.string().optional(),
  subject: z.string().optional(),
  at: z.object({ text: z.string(), repeat: z.int(), column: z.int() }).optional(),
  printed: z.string().optional(),
});

export const placedProblem = problem.extend({ line: z.int(), column: z.int() });

export const message = z.object({ level: z.enum(["info", "warning"]), text: z.string() });

export const result = z.object({
  kind: z.literal("result"),
  v: z.literal(1),
  key: hash,
  outputs: z.record(z.string(), hash),
  kinds: z.record(z.string(), z.string()),
  messages: z.array(message).readonly(),
}).openapi("Result");

export const fetchedTimes = z.record(z.string(), z.iso.datetime())
  .describe("When each pinned cell got its result, by the cell's id. No hash covers this.");

export const objectTexts = z.record(z.string(), z.string())
  .describe("Small objects by hash, each as its exact text, to spare a request for each.");

const problemDetails = z.object({
  type: z.string(),
  title: z.string(),
  status: z.int(),
  detail: z.string(),
  problems: z.array(placedProblem).optional().describe("Every syntax error in a text."),
}).openapi("Problem");

export const ERRORS = {
  default: {
    description: "An error that names its cause.",
    content: { "application/problem+json": { schema: problemDetails } },
  },
} as const;

export const BYTES = { type: "string", format: "binary" } as const;

/** A route that needs no account. */
export const OPEN = { security: [] };

/** A route that reads through an account, a share's token, or neither if the object is public. */
export const SHARED = {
  security: [{}, { token: [] }, { session: [] }] as Record<string, never[]>[],
};

export function json<Schema extends z.ZodType>(description: string, schema: Schema) {
  return { description, content: { "application/json": { schema } } };
}

export function jsonBody<Schema extends z.ZodType>(schema: Schema, required = true) {
  return { required, content: { "application/json": { schema } } };
}
