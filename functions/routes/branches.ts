import { createRoute, z } from "@hono/zod-openapi";
import { commit } from "../../db/catalog.ts";
import { heldKinds, hold } from "../../db/holdings.ts";
import { createBranch, FIRST_BRANCH } from "../../db/workflows.ts";
import { type Hash, hashObject } from "../chain/hash.ts";
import { setupSchema } from "../commands/schemas.ts";
import { fetchTimes } from "../execute/fetch-times.ts";
import { knownStates } from "../execute/known.ts";
import { rereadRevision } from "../execute/rereading.ts";
import { type Place, readDraft } from "../execute/revisions.ts";
import type { Services } from "../execute/services.ts";
import { placeIn, requireBranch, requireRole } from "./access.ts";
import { bundleOf } from "./bundle.ts";
import type { Api, Request } from "./environment.ts";
import { notFound, Refusal } from "./problems.ts";
import {
  BRANCH,
  branchPath,
  ERRORS,
  fetchedTimes,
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

export const revisionView = z.object({
  results: z.array(hash).describe("The results that its cells have."),
  attempts: z.record(z.string(), attempt).describe("The last attempt at each key without one."),
  setup: setupSchema,
  fetched: fetchedTimes,
  objects: objectTexts,
});

const pulse = z.object({
  head: hash,
  snapshot: hash.nullable().describe("That of the last run."),
});

const branchView = revisionView.extend({ workflow: workflowSummary, ...pulse.shape });

const branchSummary = z.object({ name: z.string(), head: hash });

export type RevisionView = z.infer<typeof revisionView>;
export type Pulse = z.infer<typeof pulse>;
export type BranchView = z.infer<typeof branchView>;
export type BranchSummary = z.infer<typeof branchSummary>;

/** All that is needed to derive the states of a revision's cells. */
export async function viewOf(site: Services, place: Place, head: Hash): Promise<RevisionView> {
  const { revision, draft } = await readDraft(site, head);
  const { states, attempts, setup } = await knownStates(site, place, draft);
  const known = states.flatMap((state) => state.result ?? []);
  const results = known.map(hashObject);
  const chain = [head, ...revision.cells.map(({ cell }) => cell), ...results];
  const objects = await bundleOf(site.objects, chain, known);
  const fetched = await fetchTimes(site, place.workflow, states);
  return { results, attempts: Object.fromEntries(attempts), setup, fetched, objects };
}

/** A revision of another workflow looks the same as none. */
export async function requireRevision(c: Request, workflow: string, hash: Hash): Promise<Hash> {
  const held = await heldKinds(c.env.site.catalog, workflow, [hash]);
  if (!held.some(({ kind }) => kind === "revision")) {
    throw notFound("branch or revision");
  }
  return hash;
}

async function headAt(c: Request, workflow: string, revision: Hash): Promise<Hash> {
  const { site } = c.env;
  const hash = await rereadRevision(site, await requireRevision(c, workflow, revision));
  await commit(site.catalog, [hold(site.catalog, workflow, { hash, kind: "revision" })]);
  return hash;
}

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
      const { head, snapshot } = place.branch;
      const view = await viewOf(site, place, head);
      return c.json({ workflow: summaryOf(membership), head, snapshot, ...view }, 200);
    },
  );

  api.openapi(
    createRoute({
      method: "get",
      path: `${BRANCH}/pulse`,
      summary: "Says cheaply whether a branch has been changed or run",
      request: { params: branchPath },
      responses: { 200: json("Its head and its last snapshot.", pulse), ...ERRORS },
    }),
    async (c) => {
      const { branch } = await requireBranch(c, c.req.valid("param"), "viewer");
      return c.json({ head: branch.head, snapshot: branch.snapshot }, 200);
    },
  );

  api.openapi(
    createRoute({
      method: "get",
      path: "/workflows/{id}/branches",
      summary: "Lists a workflow's branches",
      request: { params: workflowPath },
      responses: { 200: json("The branches.", z.array(branchSummary)), ...ERRORS },
    }),
    async (c) => {
      const { branches } = await requireRole(c, c.req.valid("param").id, "viewer");
      return c.json(branches.map(({ name, head }) => ({ name, head })), 200);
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
        201: json("It was made.", branchSummary),
        ...ERRORS,
      },
    }),
    async (c) => {
      const { catalog } = c.env.site;
      const { workflow, branches } = await requireRole(c, c.req.valid("param").id, "editor");
      const { name, from } = c.req.valid("json");
      const source = branches.find((branch) => branch.name === from);
      const head = source?.head ?? await headAt(c, workflow.id, from);
      const branch = { workflow: workflow.id, name, head, snapshot: source?.snapshot };
      if (!await createBranch(catalog, branch)) {
        throw new Refusal(409, `There is already a branch named "${name}".`);
      }
      return c.json({ name, head }, 201);
    },
  );
}
