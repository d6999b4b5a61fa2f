import { createRoute } from "@hono/zod-openapi";
import { SIGNATURES } from "../commands/signatures.ts";
import { readDraft } from "../execute/revisions.ts";
import { decodeScript } from "../script/decode.ts";
import { parseScript } from "../script/parse.ts";
import { printScript } from "../script/print.ts";
import { requireBranch } from "./access.ts";
import { matchesTag } from "./caching.ts";
import type { Api } from "./environment.ts";
import { save } from "./saving.ts";
import { BRANCH, branchPath, ERRORS, head, ifMatch, json } from "./schemas.ts";

const TEXT = { "text/plain": { schema: { type: "string" } } } as const;

export function addScriptRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: `${BRANCH}/script`,
      summary: "Reads the workflow as text",
      request: { params: branchPath },
      responses: {
        200: { description: "The text. The ETag is the head.", content: TEXT },
        304: { description: "It has not changed." },
        ...ERRORS,
      },
    }),
    async (c) => {
      const { branch } = await requireBranch(c, c.req.valid("param"), "viewer");
      c.header("ETag", `"${branch.head}"`);
      if (matchesTag(c, branch.head)) {
        return c.body(null, 304);
      }
      const { draft } = await readDraft(c.env.site, branch.head);
      return c.text(printScript(draft), 200);
    },
  );

  api.openapi(
    createRoute({
      method: "put",
      path: `${BRANCH}/script`,
      summary: "Saves the workflow as text, and runs nothing",
      request: { params: branchPath, headers: ifMatch, body: { required: true, content: TEXT } },
      responses: { 200: json("It was saved.", head), ...ERRORS },
    }),
    async (c) => {
      const place = await requireBranch(c, c.req.valid("param"), "editor");
      const text = decodeScript(new Uint8Array(await c.req.arrayBuffer()));
      const head = await save(c, place, (draft) => parseScript(text, SIGNATURES, draft));
      return c.json({ head }, 200);
    },
  );
}
