import { createRoute, z } from "@hono/zod-openapi";
import { decideApproval, openApprovals } from "../../db/approvals.ts";
import { carryOnAfter } from "../execute/jobs/hand-over.ts";
import { requireRole, requireUser } from "./access.ts";
import type { Api } from "./environment.ts";
import { admitRun } from "./limits.ts";
import { time, timeOf } from "./person-schemas.ts";
import { notFound } from "./problems.ts";
import { ERRORS, hash, json, jsonBody, workflowPath } from "./schemas.ts";

const openApproval = z.object({
  key: hash.describe("The key of the cell that waits."),
  typed: z.string().describe("The question as the cell has it."),
  question: z.string().describe("The question with its values filled in."),
  askedAt: time,
}).openapi("Approval");

export type OpenApproval = z.infer<typeof openApproval>;

export function addApprovalRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: "/workflows/{id}/approvals",
      summary: "Lists what a workflow's runs are waiting to have approved",
      request: { params: workflowPath },
      responses: { 200: json("Oldest first.", z.array(openApproval)), ...ERRORS },
    }),
    async (c) => {
      const { workflow } = await requireRole(c, c.req.valid("param").id, "viewer");
      const open = await openApprovals(c.env.site.catalog, workflow.id);
      return c.json(
        open.map(({ key, typed, question, askedAt }) => ({
          key,
          typed,
          question,
          askedAt: timeOf(askedAt),
        })),
        200,
      );
    },
  );

  api.openapi(
    createRoute({
      method: "put",
      path: "/workflows/{id}/approvals/{key}",
      summary: "Approves or refuses",
      request: {
        params: workflowPath.extend({ key: hash }),
        body: jsonBody(z.strictObject({ approved: z.boolean() })),
      },
      responses: {
        204: { description: "The run that asked goes on, unless its branch has been edited." },
        ...ERRORS,
      },
    }),
    async (c) => {
      const { id, key } = c.req.valid("param");
      const { workflow } = await requireRole(c, id, "editor");
      const site = await admitRun(c, workflow);
      const decision = { ...c.req.valid("json"), by: requireUser(c).name };
      const decided = await decideApproval(site.catalog, { workflow: id, key }, decision);
      if (decided === undefined) {
        throw notFound("open question");
      }
      const work = carryOnAfter(site, decided);
      site.keepAlive(work.catch(() => {}));
      await work;
      return c.body(null, 204);
    },
  );
}
