import { createRoute, z } from "@hono/zod-openapi";
import { issueToken, revokeToken, type Token, tokensOf } from "../../db/accounts.ts";
import { TOKEN_ROLES } from "../../db/schema.ts";
import { isAdministrator, requireAccount, requireRole } from "./access.ts";
import type { Api } from "./environment.ts";
import { time, timeOf, timeOrNull } from "./person-schemas.ts";
import { notFound, Refusal } from "./problems.ts";
import { ERRORS, json, jsonBody } from "./schemas.ts";

const DAY_MS = 24 * 60 * 60 * 1000;
const MOST_TOKENS = 200;

const tokenSummary = z.object({
  id: z.string(),
  name: z.string(),
  role: z.enum(TOKEN_ROLES),
  workflow: z.string().nullable(),
  createdAt: time,
  expiresAt: time.nullable(),
  usedAt: time.nullable().describe("To the hour."),
}).openapi("Token");

export type TokenSummary = z.infer<typeof tokenSummary>;

function summaryOf(token: Token): TokenSummary {
  const { id, name, role, workflow } = token;
  return {
    id,
    name,
    role,
    workflow,
    createdAt: timeOf(token.createdAt),
    expiresAt: timeOrNull(token.expiresAt),
    usedAt: timeOrNull(token.usedAt),
  };
}

export function addTokenRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: "/tokens",
      summary: "Lists the caller's API tokens, without their secrets",
      responses: { 200: json("Newest first.", z.array(tokenSummary)), ...ERRORS },
    }),
    async (c) => {
      const tokens = await tokensOf(c.env.site.catalog, requireAccount(c).id);
      return c.json(tokens.map(summaryOf), 200);
    },
  );

  api.openapi(
    createRoute({
      method: "post",
      path: "/tokens",
      summary: "Makes an API token",
      request: {
        body: jsonBody(z.strictObject({
          name: z.string().trim().min(1).max(100),
          role: z.enum(TOKEN_ROLES).describe("The most that it may do; never more than you may."),
          workflow: z.string().nullish().describe("The id of the one workflow that it reaches."),
          days: z.number().positive().max(3650).nullable().default(90)
            .describe("How long it lasts; null for ever. It never outlasts a token that made it."),
        })),
      },
      responses: {
        201: json("Its secret is not shown again.", tokenSummary.extend({ secret: z.string() })),
        ...ERRORS,
      },
    }),
    async (c) => {
      const { catalog } = c.env.site;
      const user = requireAccount(c);
      const { name, role, workflow, days } = c.req.valid("json");
      const isOperators = role === "administrator" || role === "runner";
      if (isOperators && !isAdministrator(c)) {
        throw new Refusal(403, "Only an administrator can make a token with that role.");
      }
      if (typeof workflow === "string") {
        await requireRole(c, workflow, isOperators ? "owner" : role);
      }
      if ((await tokensOf(catalog, user.id)).length >= MOST_TOKENS) {
        throw new Refusal(409, `You have ${MOST_TOKENS} tokens. Revoke some first.`);
      }
      const end = Math.min(
        Math.ceil(Date.now() + (days ?? Infinity) * DAY_MS),
        c.get("token")?.expiresAt ?? Infinity,
      );
      const limits = { name, role, workflow, expiresAt: end === Infinity ? null : end };
      const { token, secret } = await issueToken(catalog, user.id, limits);
      return c.json({ ...summaryOf(token), secret }, 201);
    },
  );

  api.openapi(
    createRoute({
      method: "delete",
      path: "/tokens/{token}",
      summary: "Revokes one of the caller's tokens",
      request: { params: z.object({ token: z.string().describe("Its id.") }) },
      responses: { 204: { description: "It no longer works, on any instance." }, ...ERRORS },
    }),
    async (c) => {
      const { token } = c.req.valid("param");
      if (!await revokeToken(c.env.site.catalog, requireAccount(c).id, token)) {
        throw notFound("token");
      }
      return c.body(null, 204);
    },
  );
}
