/** Each user's library of templates and procedures. */
import { createRoute, z } from "@hono/zod-openapi";
import { newestTexts, readText } from "../../db/texts.ts";
import { readDraft } from "../execute/revisions.ts";
import { newerPins, saveText } from "../execute/texts.ts";
import { decodeScript } from "../script/decode.ts";
import { requireBranch, requireUser } from "./access.ts";
import type { Api } from "./environment.ts";
import { notFound } from "./problems.ts";
import { BRANCH, branchPath, ERRORS, json } from "./schemas.ts";

const TEXT = { "text/plain": { schema: z.string() } };

const namePath = z.object({ name: z.string() });
const textSummary = z.object({ name: z.string(), version: z.int() }).openapi("Text");
const newerPin = z.object({
  id: z.string(),
  notice: z.string(),
  text: z.string().describe("The cell's text with the newest versions."),
});

export type TextSummary = z.infer<typeof textSummary>;

export function addTextRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: "/texts",
      summary: "Lists the caller's templates and procedures",
      responses: { 200: json("Each with its newest version.", z.array(textSummary)), ...ERRORS },
    }),
    async (c) => {
      const newest = await newestTexts(c.env.site.catalog, requireUser(c).id);
      return c.json([...newest].map(([name, version]) => ({ name, version })), 200);
    },
  );

  api.openapi(
    createRoute({
      method: "get",
      path: "/texts/{name}",
      summary: "Reads a template or procedure",
      request: {
        params: namePath,
        query: z.object({
          version: z.coerce.number().int().min(1).optional().describe("The newest, without it."),
        }),
      },
      responses: { 200: { description: "Its text.", content: TEXT }, ...ERRORS },
    }),
    async (c) => {
      const tag = { ...c.req.valid("param"), ...c.req.valid("query") };
      const found = await readText(c.env.site.catalog, requireUser(c).id, tag);
      if (found === undefined) {
        throw notFound("text");
      }
      return c.text(found.text, 200);
    },
  );

  api.openapi(
    createRoute({
      method: "put",
      path: "/texts/{name}",
      summary: "Saves a new version of a template or procedure",
      request: { params: namePath, body: { required: true, content: TEXT } },
      responses: { 200: json("The version that has this text.", textSummary), ...ERRORS },
    }),
    async (c) => {
      const user = requireUser(c);
      const { name } = c.req.valid("param");
      const text = decodeScript(new Uint8Array(await c.req.arrayBuffer()));
      return c.json({ name, version: await saveText(c.env.site, user, name, text) }, 200);
    },
  );

  api.openapi(
    createRoute({
      method: "get",
      path: `${BRANCH}/newer`,
      summary: "Lists the cells whose template, procedure or called workflow has a newer version",
      request: { params: branchPath },
      responses: { 200: json("The cells.", z.array(newerPin)), ...ERRORS },
    }),
    async (c) => {
      const { site } = c.env;
      const { branch } = await requireBranch(c, c.req.valid("param"), "editor");
      const { draft } = await readDraft(site, branch.head);
      return c.json(await newerPins(site, requireUser(c), draft), 200);
    },
  );
}
