import { createRoute, z } from "@hono/zod-openapi";
import { resultsFor } from "../../db/results.ts";
import { readShare, sharesOf } from "../../db/shares.ts";
import type { Hash } from "../chain/hash.ts";
import { readObject } from "../chain/store.ts";
import { membershipIn, requireUser } from "./access.ts";
import type { Api, Request } from "./environment.ts";
import { notFound } from "./problems.ts";
import { ERRORS, hash, json, result, SHARED, shareQuery } from "./schemas.ts";

async function inSnapshots(c: Request, snapshots: Hash[], key: Hash): Promise<Hash | undefined> {
  for (const snapshot of new Set(snapshots)) {
    const { cells } = await readObject(c.env.site.objects, snapshot, "snapshot");
    const found = cells.find((cell) => cell.key === key)?.result;
    if (found !== undefined) {
      return found;
    }
  }
}

/** Through a share's token, a role in the workflow, its public shares, or one's own account. */
async function findResult(
  c: Request,
  key: Hash,
  query: { workflow?: string; share?: string },
): Promise<Hash | undefined> {
  const { catalog } = c.env.site;
  if (query.share !== undefined) {
    const found = await readShare(catalog, query.share);
    return found && inSnapshots(c, [found.share.snapshot], key);
  }
  const workflow = query.workflow ?? c.get("token")?.workflow ?? undefined;
  if (workflow === undefined) {
    const [own] = await resultsFor(catalog, requireUser(c).id, [key]);
    return own?.result;
  }
  const membership = await membershipIn(c, workflow);
  if (membership !== undefined) {
    const { id, owner } = membership.workflow;
    const [found] = await resultsFor(catalog, owner, [key], id);
    return found?.isHeld ? found.result : undefined;
  }
  const shares = await sharesOf(catalog, workflow);
  const open = shares.filter((share) => share.visibility === "public");
  return inSnapshots(c, open.map((share) => share.snapshot), key);
}

export function addResultRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: "/results/{key}",
      summary: "Reads the result of a key",
      ...SHARED,
      request: {
        params: z.object({ key: hash }),
        query: shareQuery.extend({
          workflow: z.string().optional().describe("Look in this workflow, not in your account."),
        }),
      },
      responses: { 200: json("The result object. The ETag is its hash.", result), ...ERRORS },
    }),
    async (c) => {
      const found = await findResult(c, c.req.valid("param").key, c.req.valid("query"));
      if (found === undefined) {
        throw notFound("result");
      }
      c.header("ETag", `"${found}"`);
      // The object is canonical, so printing it again gives its very bytes.
      return c.json(await readObject(c.env.site.objects, found, "result"), 200);
    },
  );
}
