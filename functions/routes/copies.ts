/** New workflows from old ones. A copy has the cells and files, and none of the history. */
import { createRoute, z } from "@hono/zod-openapi";
import { describeWorkflow } from "../../db/gallery.ts";
import { FIRST_BRANCH, type Workflow } from "../../db/workflows.ts";
import type { Hash } from "../chain/hash.ts";
import { readObject } from "../chain/store.ts";
import { withOwnersNamed } from "../execute/library/pinning.ts";
import { createWorkflow, readDraft } from "../execute/revisions.ts";
import { requireBranch, requireCreator, requireUser } from "./access.ts";
import { type Api, API_PREFIX, type Request } from "./environment.ts";
import { requirePerson } from "./me.ts";
import { ERRORS, hash, json, jsonBody, workflowPath } from "./schemas.ts";
import { requireShare } from "./share-view.ts";
import { title } from "./workflows.ts";

const responses = { 201: json("The copy.", z.object({ id: z.string(), head: hash })), ...ERRORS };

type Original = Pick<Workflow, "owner" | "title" | "folder" | "accent" | "font">;

/** `naming` is how a `download` in the copy names the original's owner. */
async function copy(c: Request, revision: Hash, original: Original, naming: string) {
  const { owner, title, folder, accent, font } = original;
  const { site } = c.env;
  const user = await requireCreator(c);
  const { draft: same } = await readDraft(site, revision);
  const draft = owner === user.id ? same : withOwnersNamed(same, naming);
  const { workflow, branch } = await createWorkflow(site, user, { title, draft });
  await describeWorkflow(site.catalog, workflow.id, { folder, accent, font });
  c.header("Location", `${API_PREFIX}/workflows/${workflow.id}`);
  return c.json({ id: workflow.id, head: branch.head }, 201);
}

export function addCopyRoutes(api: Api): void {
  const body = z.strictObject({ title: title.optional(), branch: z.string().optional() });
  api.openapi(
    createRoute({
      method: "post",
      path: "/workflows/{id}/copies",
      summary: "Makes a workflow of the caller's from a branch's cells and files",
      request: { params: workflowPath, body: jsonBody(body, false) },
      responses,
    }),
    async (c) => {
      const { id } = c.req.valid("param");
      const { title, branch: name = FIRST_BRANCH } = c.req.valid("json");
      const { workflow, branch } = await requireBranch(c, { id, branch: name }, "viewer");
      const { email } = await requirePerson(c, workflow.owner);
      return copy(c, branch.head, { ...workflow, title: title ?? workflow.title }, email);
    },
  );

  api.openapi(
    createRoute({
      method: "post",
      path: "/shares/{share}/copies",
      summary: "Makes a workflow of the caller's from a share's cells and files",
      request: { params: z.object({ share: z.string() }) },
      responses,
    }),
    async (c) => {
      requireUser(c);
      const { share, workflow } = await requireShare(c, c.req.valid("param").share);
      const { revision } = await readObject(c.env.site.objects, share.snapshot, "snapshot");
      // Members see each other's addresses, but a share's readers do not.
      return copy(c, revision, { ...workflow, folder: "" }, workflow.owner);
    },
  );
}
