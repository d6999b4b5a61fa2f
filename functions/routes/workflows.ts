import { createRoute, z } from "@hono/zod-openapi";
import { ROLES } from "../../db/schema.ts";
import { describeWorkflow } from "../../db/gallery.ts";
import { type Role, type Workflow, workflowsOf } from "../../db/workflows.ts";
import { EMPTY_DRAFT } from "../chain/draft.ts";
import { SIGNATURES } from "../commands/signatures.ts";
import { ACCENT_NAMES, FONT_NAMES } from "../drawing/look.ts";
import { createWorkflow } from "../execute/revisions.ts";
import { parseScript } from "../script/parse.ts";
import { requireCreator, requireRole, requireUser } from "./access.ts";
import { type Api, API_PREFIX } from "./environment.ts";
import { ERRORS, hash, json, jsonBody, workflowPath } from "./schemas.ts";

export const title = z.string().trim().min(1).max(200);

export const workflowSummary = z.object({
  id: z.string(),
  title: z.string(),
  role: z.enum(ROLES),
  folder: z.string().describe("Empty if it is in none."),
  archived: z.boolean(),
  accent: z.string().nullable(),
  font: z.string().nullable(),
  updatedAt: z.iso.datetime(),
}).openapi("Workflow");

const description = z.strictObject({
  title,
  folder: z.string().trim().max(100),
  archived: z.boolean(),
  accent: z.enum(ACCENT_NAMES).nullable(),
  font: z.enum(FONT_NAMES).nullable(),
}).partial();

export type WorkflowSummary = z.infer<typeof workflowSummary>;

export function summaryOf({ workflow, role }: { workflow: Workflow; role: Role }): WorkflowSummary {
  const { id, title, folder, archived, accent, font } = workflow;
  const updatedAt = new Date(workflow.updatedAt).toISOString();
  return { id, title, role, folder, archived, accent, font, updatedAt };
}

export function addWorkflowRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: "/workflows",
      summary: "Lists the caller's workflows, last changed first",
      responses: { 200: json("The workflows.", z.array(workflowSummary)), ...ERRORS },
    }),
    async (c) => {
      const memberships = await workflowsOf(c.env.site.catalog, requireUser(c).id);
      return c.json(memberships.map(summaryOf), 200);
    },
  );

  api.openapi(
    createRoute({
      method: "post",
      path: "/workflows",
      summary: "Makes a workflow, with the branch main",
      request: { body: jsonBody(z.strictObject({ title, script: z.string().optional() })) },
      responses: { 201: json("It was made.", z.object({ id: z.string(), head: hash })), ...ERRORS },
    }),
    async (c) => {
      const user = await requireCreator(c);
      const { title, script = "" } = c.req.valid("json");
      const draft = parseScript(script.toWellFormed(), SIGNATURES, EMPTY_DRAFT);
      const { workflow, branch } = await createWorkflow(c.env.site, user, { title, draft });
      c.header("Location", `${API_PREFIX}/workflows/${workflow.id}`);
      return c.json({ id: workflow.id, head: branch.head }, 201);
    },
  );

  api.openapi(
    createRoute({
      method: "get",
      path: "/workflows/{id}",
      summary: "Reads a workflow's title and branches",
      request: { params: workflowPath },
      responses: {
        200: json(
          "The workflow.",
          workflowSummary.extend({ branches: z.array(z.object({ name: z.string(), head: hash })) }),
        ),
        ...ERRORS,
      },
    }),
    async (c) => {
      const membership = await requireRole(c, c.req.valid("param").id, "viewer");
      const branches = membership.branches.map(({ name, head }) => ({ name, head }));
      return c.json({ ...summaryOf(membership), branches }, 200);
    },
  );

  api.openapi(
    createRoute({
      method: "patch",
      path: "/workflows/{id}",
      summary: "Changes a workflow's title, folder, colour or font, or archives it",
      request: { params: workflowPath, body: jsonBody(description) },
      responses: { 204: { description: "It was changed." }, ...ERRORS },
    }),
    async (c) => {
      const { workflow } = await requireRole(c, c.req.valid("param").id, "editor");
      await describeWorkflow(c.env.site.catalog, workflow.id, c.req.valid("json"));
      return c.body(null, 204);
    },
  );
}
