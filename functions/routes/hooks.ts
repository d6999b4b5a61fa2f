/** Webhooks: addresses that need no header, and refresh a branch's pinned inputs and run it. */
import { createRoute, z } from "@hono/zod-openapi";
import {
  createHook,
  type Hook,
  hooksOf,
  noteHookUse,
  readHook,
  revokeHook,
} from "../../db/hooks.ts";
import { FIRST_BRANCH } from "../../db/workflows.ts";
import { placeIn, requireAccount, requireBranch, requireRole } from "./access.ts";
import { type Api, API_PREFIX, originOf } from "./environment.ts";
import { MINUTE_MS, throttle } from "./limits.ts";
import { time, timeOf, timeOrNull } from "./person-schemas.ts";
import { notFound } from "./problems.ts";
import { awaitRun, prepareRun, resume } from "./runs.ts";
import { ERRORS, hash, json, jsonBody, OPEN, workflowPath } from "./schemas.ts";

/** Each call fetches anew, so it is allowed less often than a run. */
const CALLS_A_MINUTE = 30;

const hookSummary = z.object({
  id: z.string(),
  branch: z.string(),
  maker: z.string().describe("The name of the person for whom it acts."),
  createdAt: time,
  usedAt: time.nullable(),
}).openapi("Webhook");

export type HookSummary = z.infer<typeof hookSummary>;

/** No cell's text, error or output: whoever has the address may run the workflow, not read it. */
const outcome = z.object({
  status: z.enum(["done", "failed", "unfinished"]),
  snapshot: hash,
  cells: z.record(z.string(), z.int()).describe("How many cells have each status."),
  resume: z.string().optional().describe("Its time ran out: call again with `?resume=`."),
});

function summaryOf({ id, branch, createdAt, usedAt }: Hook, maker: string): HookSummary {
  return { id, branch, maker, createdAt: timeOf(createdAt), usedAt: timeOrNull(usedAt) };
}

export function addHookRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: "/workflows/{id}/hooks",
      summary: "Lists a workflow's webhooks, without their addresses",
      request: { params: workflowPath },
      responses: { 200: json("Newest first.", z.array(hookSummary)), ...ERRORS },
    }),
    async (c) => {
      const { workflow } = await requireRole(c, c.req.valid("param").id, "owner");
      const hooks = await hooksOf(c.env.site.catalog, workflow.id);
      return c.json(hooks.map(({ hook, maker }) => summaryOf(hook, maker)), 200);
    },
  );

  api.openapi(
    createRoute({
      method: "post",
      path: "/workflows/{id}/hooks",
      summary: "Makes a webhook, which acts for the caller",
      request: {
        params: workflowPath,
        body: jsonBody(z.strictObject({ branch: z.string().optional() }), false),
      },
      responses: {
        201: json("Its address is not shown again.", hookSummary.extend({ url: z.string() })),
        ...ERRORS,
      },
    }),
    async (c) => {
      const membership = await requireRole(c, c.req.valid("param").id, "owner");
      const { workflow, branch } = placeIn(membership, c.req.valid("json").branch ?? FIRST_BRANCH);
      const user = requireAccount(c);
      const place = { workflow: workflow.id, branch: branch.name, user: user.id };
      const { hook, secret } = await createHook(c.env.site.catalog, place);
      const url = `${originOf(c)}${API_PREFIX}/hooks/${secret}`;
      return c.json({ ...summaryOf(hook, user.name), url }, 201);
    },
  );

  api.openapi(
    createRoute({
      method: "delete",
      path: "/workflows/{id}/hooks/{hook}",
      summary: "Revokes a webhook",
      request: { params: workflowPath.extend({ hook: z.string().describe("Its id.") }) },
      responses: { 204: { description: "Its address no longer works." }, ...ERRORS },
    }),
    async (c) => {
      const { id, hook } = c.req.valid("param");
      await requireRole(c, id, "owner");
      if (!await revokeHook(c.env.site.catalog, id, hook)) {
        throw notFound("webhook");
      }
      return c.body(null, 204);
    },
  );

  api.openapi(
    createRoute({
      method: "post",
      path: "/hooks/{secret}",
      summary: "Refreshes a branch's pinned inputs, and runs it; the body is ignored",
      ...OPEN,
      request: {
        params: z.object({ secret: z.string() }),
        query: z.object({ resume: resume.optional() }),
      },
      responses: { 200: json("How the run ended.", outcome), ...ERRORS },
    }),
    async (c) => {
      const { catalog } = c.env.site;
      const found = await readHook(catalog, c.req.valid("param").secret);
      if (found === undefined) {
        throw notFound("webhook");
      }
      const { hook, user } = found;
      c.set("user", user);
      const place = await requireBranch(c, { id: hook.workflow, branch: hook.branch }, "editor");
      // An administrator's weaker token can make a webhook, and must gain no library by that.
      c.set("user", { ...user, admin: false });
      const limit = { name: `hook ${hook.id}`, most: CALLS_A_MINUTE, windowMs: MINUTE_MS };
      await throttle(c, "calls", limit);
      await noteHookUse(catalog, hook.id);
      const run = await prepareRun(c, place, { refresh: true, ...c.req.valid("query") });
      const { snapshot, resume, cells } = await awaitRun(c, run);
      const counts = Object.entries(Object.groupBy(cells, ({ status }) => status))
        .map(([status, some]) => [status, some.length]);
      const isDone = cells.every(({ status }) =>
        ["ran", "reused", "inert", "frozen"].includes(status)
      );
      const status = resume !== undefined ? "unfinished" : isDone ? "done" : "failed";
      return c.json({ status, snapshot, cells: Object.fromEntries(counts), resume } as const, 200);
    },
  );
}
