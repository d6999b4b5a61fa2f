import { createRoute, z } from "@hono/zod-openapi";
import { heldKinds } from "../../db/holdings.ts";
import { ARTIFACT_KINDS, type ArtifactKind } from "../chain/artifacts.ts";
import type { Json } from "../chain/canonical.ts";
import { hashObject } from "../chain/hash.ts";
import { type Action, isOptional } from "../chain/objects.ts";
import { describeProblem } from "../chain/problem.ts";
import { suggest } from "../chain/suggest.ts";
import { SIGNATURES } from "../commands/signatures.ts";
import { argumentsSchema } from "../commands/schemas.ts";
import { executeAction } from "../execute/action.ts";
import { type Invocation, signatureNamed } from "../script/signature.ts";
import { mapNested, readsOf } from "../script/wiring.ts";
import { requireRole, requireUser } from "./access.ts";
import type { Api, Request } from "./environment.ts";
import { admitRun } from "./limits.ts";
import { invalid, notFound, Refusal } from "./problems.ts";
import { ERRORS, hash, json, jsonBody, result, workflowPath } from "./schemas.ts";

const DEEPEST_NESTING = 8;

/** An effect belongs to a run, so it cannot be executed alone. */
const computing = SIGNATURES.filter(({ gives, effect }) => gives !== undefined && !effect);

const action = z.strictObject({
  kind: z.literal("action"),
  v: z.literal(1),
  command: z.string(),
  version: z.int(),
  args: z.record(z.string(), z.custom<Json>()).openapi({
    type: "object",
    description: "As the schema named after the command has them.",
    anyOf: computing.map(({ name }) => ({ $ref: `#/components/schemas/${schemaName(name)}` })),
  }),
  inputs: z.record(z.string(), hash)
    .describe("By role: `input` is the current value; the others are `name:NAME` and `file:NAME`."),
}).openapi("Action");

function schemaName(command: string): string {
  return `Arguments.${command.replaceAll(" ", "_")}`;
}

/** Checks arguments against their command, and fills in the defaults, as parsing text does. */
function checked({ command, version, args }: Invocation, depth = 0): Required<Invocation> {
  // A step of a template may be inert.
  const signature = signatureNamed(
    depth === 0 ? computing : SIGNATURES.filter(({ effect }) => !effect),
    command,
  );
  if (signature === undefined || depth > DEEPEST_NESTING) {
    const mend = suggest(command, computing.map(({ name }) => name), "commands");
    throw new Refusal(400, `There is no command "${command}" that can be executed here. ${mend}`);
  }
  if (version !== signature.version) {
    throw new Refusal(
      409,
      `This host has version ${signature.version} of ${command}, not ${version}.`,
    );
  }
  const parsed = argumentsSchema(signature).safeParse(args);
  if (!parsed.success) {
    throw invalid(parsed.error, "args");
  }
  const full: Record<string, Json | undefined> = { ...args };
  for (const [name, { type, default: usual }] of Object.entries(signature.parameters)) {
    const value = args[name] ?? usual;
    full[name] = value && mapNested(type, value, (nested) => checked(nested, depth + 1));
  }
  return { command, version, args: full };
}

/** Naming a hash grants nothing: each input must be one that the workflow already holds. */
async function kindsOfInputs(
  c: Request,
  workflow: string,
  { inputs, ...invocation }: Action,
): Promise<Record<string, ArtifactKind>> {
  const reads = readsOf(invocation, SIGNATURES);
  const lacking = reads.find((read) => !isOptional(read) && !Object.hasOwn(inputs, read.role));
  const unread = Object.keys(inputs).find((role) => !reads.some((read) => read.role === role));
  if (lacking !== undefined || unread !== undefined) {
    const fault = lacking ? `needs the input "${lacking.role}"` : `reads no input "${unread}"`;
    throw new Refusal(400, `With these arguments, ${invocation.command} ${fault}.`);
  }
  const held = await heldKinds(c.env.site.catalog, workflow, Object.values(inputs));
  return Object.fromEntries(
    Object.entries(inputs).map(([role, input]) => {
      const kinds = ARTIFACT_KINDS.filter((kind) =>
        held.some((one) => one.hash === input && one.kind === kind)
      );
      if (kinds.length === 0) {
        throw notFound(`artifact in this workflow as the input "${role}" names`);
      }
      return [role, kinds.find((kind) => kind !== "file") ?? "file"];
    }),
  );
}

export function addActionRoutes(api: Api): void {
  for (const signature of computing) {
    api.openAPIRegistry.registerComponent(
      "schemas",
      schemaName(signature.name),
      JSON.parse(JSON.stringify(z.toJSONSchema(argumentsSchema(signature), { io: "input" }))),
    );
  }

  api.openapi(
    createRoute({
      method: "post",
      path: "/workflows/{id}/actions",
      summary: "Executes one action",
      request: { params: workflowPath, body: jsonBody(action) },
      responses: {
        200: json(
          "How it ended. A failure is not kept: the next request tries again.",
          z.object({
            key: hash,
            status: z.enum(["ran", "reused", "failed", "cancelled", "declined"]),
            result: result.nullable(),
            error: z.string().nullable(),
          }),
        ),
        ...ERRORS,
      },
    }),
    async (c) => {
      const { workflow } = await requireRole(c, c.req.valid("param").id, "editor");
      const given = c.req.valid("json");
      const action: Action = { ...given, ...checked(given) };
      const key = hashObject(action);
      const task = { action, key, kinds: await kindsOfInputs(c, workflow.id, action) };
      const execution = { workflow, user: requireUser(c).id, signal: new AbortController().signal };
      const work = executeAction(await admitRun(c, workflow), task, execution);
      c.env.site.keepAlive(work.catch(() => {}));
      const ending = await work;
      return c.json({
        key,
        status: ending.status,
        result: "result" in ending ? ending.result : null,
        error: "problem" in ending ? describeProblem(ending.problem) : null,
      }, 200);
    },
  );
}
