import { createRoute, z } from "@hono/zod-openapi";
import { newerVersions } from "../execute/library/newer.ts";
import { readDraft } from "../execute/revisions.ts";
import { requireBranch, requireUser } from "./access.ts";
import type { Api } from "./environment.ts";
import { time, timeOf } from "./person-schemas.ts";
import { BRANCH, branchPath, ERRORS, json } from "./schemas.ts";

const newerVersion = z.object({
  cell: z.string().describe("Its id."),
  text: z.string(),
  name: z.string(),
  version: z.int(),
  newest: z.int(),
  time: time.describe("When the newest was made."),
});

export type NewerVersion = z.infer<typeof newerVersion>;

export function addDownloadRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: `${BRANCH}/downloads`,
      summary:
        "Lists the `download` cells whose dataset has a newer version that the caller may read",
      request: { params: branchPath },
      responses: { 200: json("Refresh a cell to take it.", z.array(newerVersion)), ...ERRORS },
    }),
    async (c) => {
      const { site } = c.env;
      const { workflow, branch } = await requireBranch(c, c.req.valid("param"), "viewer");
      const { draft } = await readDraft(site, branch.head);
      const newer = await newerVersions(site.catalog, draft, requireUser(c), workflow.owner);
      return c.json(newer.map((one) => ({ ...one, time: timeOf(one.time) })), 200);
    },
  );
}
