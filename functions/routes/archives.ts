/** Archives in and out: the other side of `cairn push` and `cairn pull`. */
import { createRoute, z } from "@hono/zod-openapi";
import { ARCHIVE_TYPE, DivergedError, MOVES, type Receipt, TRUSTS } from "../archives/format.ts";
import { describeProblem } from "../chain/problem.ts";
import {
  placeIn,
  requireAdministrator,
  requireCreator,
  requireRole,
  requireUser,
} from "./access.ts";
import { limitedBody } from "./bodies.ts";
import type { Api, Request } from "./environment.ts";
import { withinQuota } from "./limits.ts";
import { Refusal } from "./problems.ts";
import { BYTES, ERRORS, hash, json, workflowPath } from "./schemas.ts";

const content = { [ARCHIVE_TYPE]: { schema: BYTES } };

const flag = (usual: "true" | "false") => z.enum(["true", "false"]).default(usual);

const trust = z.enum(TRUSTS).default("none")
  .describe("Which results to take as the account's own. Only an administrator may trust any.");

const receipt: z.ZodType<Receipt> = z.object({
  id: z.string(),
  objects: z.int(),
  bytes: z.int(),
  claims: z.int().describe("Results that are kept apart, and are not reused or shown."),
  trusted: z.int(),
  branches: z.array(
    z.object({
      name: z.string(),
      offered: hash,
      head: hash,
      move: z.enum(MOVES),
      keptAs: z.string().optional(),
    }),
  ),
}).openapi("Receipt");

function bodyFor(
  c: Request,
  account: string,
  trusted: typeof TRUSTS[number],
): AsyncIterable<Uint8Array> {
  if (trusted !== "none") {
    requireAdministrator(c);
  }
  return withinQuota(c, account, limitedBody(c, c.env.site.uploadBytes));
}

export function addArchiveRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: "/workflows/{id}/archive",
      summary: "Exports a workflow with its history and data",
      request: {
        params: workflowPath,
        query: z.object({
          branch: z.string().optional().describe("Without one, all."),
          results: flag("true").describe("Whether the heads' results go too."),
          have: z.string().regex(/^(?:[0-9a-f]{64},?){0,50}$/, "expected hashes, between commas")
            .optional().describe("Revisions and snapshots to leave out, with all that they need."),
        }),
      },
      responses: { 200: { description: "A tar file.", content }, ...ERRORS },
    }),
    async (c) => {
      const membership = await requireRole(c, c.req.valid("param").id, "viewer");
      const { branch, results, have } = c.req.valid("query");
      const { sendArchive } = await import("../archives/send.ts");
      const { stream } = await sendArchive(c.env.site, membership.workflow, {
        branches: branch === undefined ? membership.branches : [placeIn(membership, branch).branch],
        results: results === "true",
        have: have?.split(","),
      });
      const disposition = `attachment; filename="${membership.workflow.id}.tar"`;
      return c.body(stream, 200, {
        "Content-Type": ARCHIVE_TYPE,
        "Content-Disposition": disposition,
      });
    },
  );

  api.openapi(
    createRoute({
      method: "post",
      path: "/workflows/{id}/archive",
      summary: "Moves a workflow's branches on to those of an archive",
      request: {
        params: workflowPath,
        query: z.object({
          trust,
          force: flag("false").describe("Where both sides have changed, replace the head."),
        }),
        body: { required: true, content },
      },
      responses: { 200: json("What became of each branch.", receipt), ...ERRORS },
    }),
    async (c) => {
      const { workflow } = await requireRole(c, c.req.valid("param").id, "editor");
      const { trust, force } = c.req.valid("query");
      const body = bodyFor(c, workflow.owner, trust);
      const { receiveBranches } = await import("../archives/receive.ts");
      try {
        return c.json(
          await receiveBranches(c.env.site, workflow, body, {
            user: requireUser(c),
            trust,
            force: force === "true",
          }),
          200,
        );
      } catch (error) {
        throw error instanceof DivergedError
          ? new Refusal(409, describeProblem(error.problem))
          : error;
      }
    },
  );

  api.openapi(
    createRoute({
      method: "post",
      path: "/archives",
      summary: "Imports an archive as a new workflow",
      request: { query: z.object({ trust }), body: { required: true, content } },
      responses: { 201: json("It was made.", receipt), ...ERRORS },
    }),
    async (c) => {
      const user = await requireCreator(c);
      const { trust } = c.req.valid("query");
      const body = bodyFor(c, user.id, trust);
      const { receiveWorkflow } = await import("../archives/receive.ts");
      return c.json(await receiveWorkflow(c.env.site, body, { user, trust }), 201);
    },
  );
}
