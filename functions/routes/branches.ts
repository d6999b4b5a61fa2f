import { createRoute, z } from "@hono/zod-openapi";
import { heldKinds } from "../../db/holdings.ts";
import { createBranch, FIRST_BRANCH } from "../../db/workflows.ts";
import { hashObject } from "../chain/hash.ts";
import { knownStates } from "../execute/known.ts";
import { readDraft } from "../execute/revisions.ts";
import { placeIn, requireRole } from "./access.ts";
import { bundleOf } from "./bundle.ts";
import type { Api } from "./environment.ts";
import { notFound, Refusal } from "./problems.ts";
import {
  BRANCH,
  branchPath,
  ERRORS,
  hash,
  json,
  jsonBody,
  objectTexts,
  problem,
  workflowPath,
} from "./schemas.ts";
import { summaryOf, workflowSummary } from "./workflows.ts";

const attempt = z.union([
  z.object({ status: z.enum(["running", "cancelled"]) }),
  z.object({ status: z.enum(["failed", "ready"]), problem }),
]);

const branchView = z.object({
  workflow: workflowSummary,
  head: hash,
  results: z.array(hash).describe("The results that the head's cells have."),
  attempts: z.record(z.string(), attempt).describe("The last attempt at each key without one."),
  objects: objectTexts,
});

export type BranchView = z.infer<typeof branchView>;

export function addBranchRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: BRANCH,
      summary: "Reads a branch: all that is needed to derive its cells' states",
      request: { params: branchPath },
      responses: { 200: json("The head, and what is known of it.", branchView), ...ERRORS },
    }),
    async (c) => {
      const { site } = c.env;
      const { id, branch } = c.req.valid("param");
      const membership = await requireRole(c, id, "viewer");
      const place = placeIn(membership, branch);
      const { head } = place.branch;
      const { revision, draft } = await readDraft(site, head);
      const { states, attempts } = await knownStates(site, place, draft);
      const known = states.flatMap((state) => state.result ?? []);
      const results = known.map(hashObject);
      const chain = [head, ...revision.cells.map(({ cell }) => cell), ...results];
      const objects = await bundleOf(site.objects, chain, known);
      const workflow = summaryOf(membership);
      return c.json(
        { workflow, head, results, attempts: Object.fromEntries(attempts), objects },
        200,
      );
    },
  );

  api.openapi(
    createRoute({
      method: "post",
      path: "/workflows/{id}/branches",
      summary: "Starts a branch",
      request: {
        params: workflowPath,
        body: jsonBody(z.strictObject({
          name: z.string().regex(/^\w[\w.-]{0,63}$/, "expected letters, digits, _, . and -"),
          from: z.string().default(FIRST_BRANCH).describe("A branch, or a revision's hash."),
        })),
      },
      responses: {
        201: json("It was made.", z.object({ name: z.string(), head: hash })),
        ...ERRORS,
      },
    }),
    async (c) => {
      const { catalog } = c.env.site;
      const { workflow, branches } = await requireRole(c, c.req.valid("param").id, "editor");
      const { name, from } = c.req.valid("json");
      const source = branches.find((branch) => branch.name === from);
      const head = source?.head ?? from;
      const held = await heldKinds(catalog, workflow.id, [head]);
      if (!held.some(({ kind }) => kind === "revision")) {
        throw notFound("branch or revision");
      }
      const branch = { workflow: workflow.id, name, head, snapshot: source?.snapshot };
      if (!await createBranch(catalog, branch)) {
        throw new Refusal(409, `There is already a branch named "${name}".`);
      }
      return c.json({ name, head }, 201);
    },
  );
}
