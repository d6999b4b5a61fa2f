/** Stable addresses for what a branch stores under a name. Each leads to the address of a hash. */
import { createRoute, z } from "@hono/zod-openapi";
import { ARTIFACT_KINDS } from "../chain/artifacts.ts";
import { type NamedOutput, namedOutputs } from "../chain/named.ts";
import type { CellState } from "../chain/states.ts";
import { suggest } from "../chain/suggest.ts";
import { knownStates } from "../execute/known.ts";
import { type Place, readDraft } from "../execute/revisions.ts";
import { openSnapshot } from "../execute/snapshot-states.ts";
import { requireBranch } from "./access.ts";
import { OPEN_TO_ALL } from "./cors.ts";
import { type Api, API_PREFIX, type Request } from "./environment.ts";
import { Refusal } from "./problems.ts";
import { BRANCH, branchPath, ERRORS, hash, json, OPEN } from "./schemas.ts";
import { requireShare } from "./share-view.ts";

const name = z.string().describe("A name that `store`, `parameter` or a code cell gives.");

const query = z.looseObject({
  format: z.string().optional().describe(
    "As for `/tables/{hash}`, whose other options pass on too; `svg` for a chart.",
  ),
});

const outputSummary = z.object({
  name: z.string(),
  kind: z.enum(ARTIFACT_KINDS).nullable(),
  hash: hash.nullable().describe("Null until its cell is done."),
}).openapi("NamedOutput");

export type OutputSummary = z.infer<typeof outputSummary>;

const REDIRECTS = {
  302: { description: "To `/tables`, `/charts` or `/objects`, with its hash as of now." },
  ...ERRORS,
};

async function statesOfHead(c: Request, place: Place): Promise<CellState[]> {
  const { draft } = await readDraft(c.env.site, place.branch.head);
  return (await knownStates(c.env.site, place, draft)).states;
}

/** An outdated output is never served: a name whose cell is not done is an error. */
function addressOf(c: Request, outputs: NamedOutput[], name: string, share?: string): string {
  const found = outputs.find((output) => output.name === name);
  if (found === undefined) {
    const mend = suggest(name, outputs.map((output) => output.name), "stored names");
    throw new Refusal(404, `Nothing is stored as "${name}". ${mend ?? `Add: store ${name}`}`);
  }
  if (found.artifact === undefined) {
    const cause = ["failed", "blocked"].includes(found.state.status)
      ? "a cell that it rests on has failed"
      : "it has not been run since it changed";
    throw new Refusal(409, `"${name}" has no value now, as ${cause}. Run the workflow.`);
  }
  const { hash, kind } = found.artifact;
  const { searchParams } = new URL(c.req.url);
  const isDrawing = kind === "chart" && searchParams.get("format") === "svg";
  const route = isDrawing
    ? "charts"
    : ["table", "chart", "group"].includes(kind)
    ? "tables"
    : "objects";
  if (share !== undefined) {
    searchParams.set("share", share);
  }
  return `${API_PREFIX}/${route}/${hash}${searchParams.size > 0 ? `?${searchParams}` : ""}`;
}

export function addOutputRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: `${BRANCH}/outputs`,
      summary: "Lists what a branch stores under names",
      request: { params: branchPath },
      responses: { 200: json("The names.", z.array(outputSummary)), ...ERRORS },
    }),
    async (c) => {
      const place = await requireBranch(c, c.req.valid("param"), "viewer");
      const outputs = namedOutputs(await statesOfHead(c, place)).map(({ name, artifact }) => (
        { name, kind: artifact?.kind ?? null, hash: artifact?.hash ?? null }
      ));
      return c.json(outputs, 200);
    },
  );

  api.openapi(
    createRoute({
      method: "get",
      path: `${BRANCH}/outputs/{name}`,
      summary: "Leads to a named output of a branch; it runs nothing",
      request: { params: branchPath.extend({ name }), query },
      responses: REDIRECTS,
    }),
    async (c) => {
      const { name, ...path } = c.req.valid("param");
      const states = await statesOfHead(c, await requireBranch(c, path, "viewer"));
      return c.redirect(addressOf(c, namedOutputs(states), name), 302);
    },
  );

  api.openapi(
    createRoute({
      method: "get",
      path: "/shares/{share}/outputs/{name}",
      summary: "Leads to a named output of a share",
      ...OPEN,
      request: { params: z.object({ share: z.string(), name }), query },
      responses: REDIRECTS,
    }),
    async (c) => {
      const { share } = await requireShare(c, c.req.valid("param").share);
      const isPublic = share.visibility === "public";
      const outputs = namedOutputs((await openSnapshot(c.env.site, share.snapshot)).states);
      const token = isPublic ? undefined : share.id;
      const address = addressOf(c, outputs, c.req.valid("param").name, token);
      return c.body(null, 302, { Location: address, ...isPublic && OPEN_TO_ALL });
    },
  );
}
