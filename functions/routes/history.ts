import { createRoute, z } from "@hono/zod-openapi";
import type { Hash } from "../chain/hash.ts";
import { readLog } from "../execute/history.ts";
import { commitMerge, planMerge } from "../execute/merging.ts";
import { rereadDraft } from "../execute/rereading.ts";
import { OutdatedError, readDraft } from "../execute/revisions.ts";
import { updateFollowers } from "../execute/snapshots.ts";
import { printScript } from "../script/print.ts";
import { placeIn, requireBranch, requireRole, requireUser } from "./access.ts";
import { requireRevision, revisionView, viewOf } from "./branches.ts";
import type { Api } from "./environment.ts";
import { isMeantFor, save } from "./saving.ts";
import { BRANCH, branchPath, ERRORS, hash, head, ifMatch, json, jsonBody } from "./schemas.ts";

const logEntry = z.object({
  hash,
  parents: z.array(hash).readonly(),
  author: z.string(),
  time: z.string(),
  summary: z.string().describe("What changed from its first parent."),
});

const conflict = z.union([
  z.object({ kind: z.literal("rewritten"), id: z.string(), rival: z.string() })
    .describe("Both rewrote a cell. The other branch's text is kept as the frozen cell `rival`."),
  z.object({ kind: z.literal("removed"), id: z.string() })
    .describe("One removed a cell that the other changed. It is kept."),
  z.object({ kind: z.literal("file"), name: z.string(), rival: z.string() })
    .describe("Both replaced a file. The other branch's is kept as the file `rival`."),
]);

const mergeOutcome = head.extend({
  merged: z.boolean().describe("False if the other branch has nothing that this one lacks."),
  script: z.string().describe("The merged workflow, as text."),
  conflicts: z.array(conflict).readonly(),
});

export type MergeOutcome = z.infer<typeof mergeOutcome>;

export function addHistoryRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: `${BRANCH}/history`,
      summary: "Lists a branch's revisions, newest first, along first parents",
      request: {
        params: branchPath,
        query: z.object({
          from: hash.optional().describe("The revision to start at; the head, without it."),
          limit: z.coerce.number().int().min(1).max(200).default(50),
        }),
      },
      responses: { 200: json("The revisions.", z.array(logEntry)), ...ERRORS },
    }),
    async (c) => {
      const { workflow, branch } = await requireBranch(c, c.req.valid("param"), "viewer");
      const { from, limit } = c.req.valid("query");
      const start: Hash = from ? await requireRevision(c, workflow.id, from) : branch.head;
      return c.json(await readLog(c.env.site, start, limit), 200);
    },
  );

  api.openapi(
    createRoute({
      method: "get",
      path: `${BRANCH}/revisions/{revision}`,
      summary: "Reads any revision of the workflow, with the results that its cells have",
      request: { params: branchPath.extend({ revision: hash }) },
      responses: { 200: json("The revision, and what is known of it.", revisionView), ...ERRORS },
    }),
    async (c) => {
      const { revision, ...path } = c.req.valid("param");
      const place = await requireBranch(c, path, "viewer");
      await requireRevision(c, place.workflow.id, revision);
      return c.json(await viewOf(c.env.site, place, revision), 200);
    },
  );

  api.openapi(
    createRoute({
      method: "post",
      path: `${BRANCH}/restore`,
      summary: "Saves an earlier revision's cells and files as a new revision",
      request: {
        params: branchPath,
        headers: ifMatch,
        body: jsonBody(z.strictObject({ revision: hash })),
      },
      responses: { 200: json("It was restored.", head), ...ERRORS },
    }),
    async (c) => {
      const place = await requireBranch(c, c.req.valid("param"), "editor");
      const revision = await requireRevision(c, place.workflow.id, c.req.valid("json").revision);
      const draft = await rereadDraft(c.env.site, revision);
      return c.json({ head: await save(c, place, () => draft) }, 200);
    },
  );

  api.openapi(
    createRoute({
      method: "post",
      path: `${BRANCH}/merge`,
      summary: "Merges another branch into this one, by cell; a conflict keeps both versions",
      request: {
        params: branchPath,
        headers: ifMatch,
        body: jsonBody(z.strictObject({
          from: z.string().describe("The other branch."),
          preview: z.boolean().optional().describe("Only say what merging would give."),
        })),
      },
      responses: { 200: json("The outcome.", mergeOutcome), ...ERRORS },
    }),
    async (c) => {
      const { site } = c.env;
      const { id, branch } = c.req.valid("param");
      const { from, preview } = c.req.valid("json");
      const membership = await requireRole(c, id, "editor");
      let place = placeIn(membership, branch);
      const other = placeIn(membership, from).branch.head;
      if (!isMeantFor(c, place.branch.head)) {
        throw new OutdatedError(place.branch.head);
      }
      const plan = await planMerge(site, place.branch.head, other);
      if (plan !== undefined && !preview) {
        place = await commitMerge(site, place, requireUser(c), other, plan);
        await updateFollowers(site, place);
      }
      const { head } = place.branch;
      const script = printScript((plan ?? await readDraft(site, head)).draft);
      const conflicts = plan?.conflicts ?? [];
      return c.json({ head, merged: plan !== undefined, script, conflicts }, 200);
    },
  );
}
