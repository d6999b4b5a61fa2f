import { createRoute, z } from "@hono/zod-openapi";
import { commit, randomId } from "../../db/catalog.ts";
import { VISIBILITIES } from "../../db/schema.ts";
import { insertShare, revokeShare, type Share, sharesOf } from "../../db/shares.ts";
import { FIRST_BRANCH } from "../../db/workflows.ts";
import { runBranch } from "../execute/run.ts";
import { openToShares } from "../execute/snapshots.ts";
import { placeIn, requireRole, requireUser } from "./access.ts";
import { type Api, originOf, type Request } from "./environment.ts";
import { admitRun } from "./limits.ts";
import { notFound } from "./problems.ts";
import { ERRORS, hash, json, jsonBody, OPEN, workflowPath } from "./schemas.ts";
import { reading, readingOf, requireShare } from "./share-view.ts";

const visibility = z.enum(VISIBILITIES)
  .describe("`public` opens its objects to anyone who knows a hash; `link` only with its token.");

const shareSummary = z.object({
  id: z.string().describe("Also the token of a `link` share."),
  url: z.string(),
  snapshot: hash,
  visibility,
  follow: z.string().nullable(),
  createdAt: z.iso.datetime(),
}).openapi("Share");

const shareView = shareSummary.extend(reading.shape);

export type ShareSummary = z.infer<typeof shareSummary>;
export type ShareView = z.infer<typeof shareView>;

function summaryOf(
  c: Request,
  { id, snapshot, visibility, follow, createdAt }: Share,
): ShareSummary {
  const url = `${originOf(c)}/view?share=${id}`;
  return { id, url, snapshot, visibility, follow, createdAt: new Date(createdAt).toISOString() };
}

export function addShareRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "post",
      path: "/workflows/{id}/shares",
      summary: "Runs what a branch is missing, and shares it read-only",
      request: {
        params: workflowPath,
        body: jsonBody(z.strictObject({
          visibility,
          follow: z.string().nullish().describe("A branch to follow. Without one, it is pinned."),
          branch: z.string().default(FIRST_BRANCH).describe("The branch to pin."),
        })),
      },
      responses: { 201: json("The share.", shareSummary), ...ERRORS },
    }),
    async (c) => {
      const { site } = c.env;
      const membership = await requireRole(c, c.req.valid("param").id, "owner");
      const { visibility, follow = null, branch } = c.req.valid("json");
      const place = placeIn(membership, follow ?? branch);
      const { report: { snapshot } } = await runBranch(await admitRun(c, place.workflow), place, {
        user: requireUser(c).id,
        cells: "pure",
      });
      const workflow = place.workflow.id;
      const share = {
        id: randomId(16),
        workflow,
        visibility,
        follow,
        snapshot,
        createdAt: Date.now(),
      };
      await commit(site.catalog, [openToShares(site, snapshot), insertShare(site.catalog, share)]);
      return c.json(summaryOf(c, share), 201);
    },
  );

  api.openapi(
    createRoute({
      method: "get",
      path: "/workflows/{id}/shares",
      summary: "Lists a workflow's shares",
      request: { params: workflowPath },
      responses: { 200: json("The shares, newest first.", z.array(shareSummary)), ...ERRORS },
    }),
    async (c) => {
      const { workflow } = await requireRole(c, c.req.valid("param").id, "owner");
      const shares = await sharesOf(c.env.site.catalog, workflow.id);
      return c.json(shares.map((share) => summaryOf(c, share)), 200);
    },
  );

  api.openapi(
    createRoute({
      method: "delete",
      path: "/workflows/{id}/shares/{share}",
      summary: "Revokes a share",
      request: { params: workflowPath.extend({ share: z.string() }) },
      responses: { 204: { description: "It reaches nothing now." }, ...ERRORS },
    }),
    async (c) => {
      const { id, share } = c.req.valid("param");
      await requireRole(c, id, "owner");
      if (!await revokeShare(c.env.site.catalog, id, share)) {
        throw notFound("share");
      }
      return c.body(null, 204);
    },
  );

  api.openapi(
    createRoute({
      method: "get",
      path: "/shares/{share}",
      summary: "Opens a share: its snapshot, with the objects that check it",
      ...OPEN,
      request: { params: z.object({ share: z.string() }) },
      responses: { 200: json("The share.", shareView), ...ERRORS },
    }),
    async (c) => {
      const { share, workflow } = await requireShare(c, c.req.valid("param").share);
      const opened = await readingOf(c.env.site, share.snapshot, workflow);
      return c.json({ ...summaryOf(c, share), ...opened }, 200);
    },
  );
}
