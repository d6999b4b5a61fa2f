import { createRoute, z } from "@hono/zod-openapi";
import { SIGNATURES } from "../commands/signatures.ts";
import { type Api, API_PREFIX } from "./environment.ts";
import { json, OPEN } from "./schemas.ts";

export function addMetaRoutes(api: Api): void {
  const registry = api.openAPIRegistry;
  registry.registerComponent("securitySchemes", "token", { type: "http", scheme: "bearer" });
  registry.registerComponent("securitySchemes", "session", {
    type: "apiKey",
    in: "cookie",
    name: "cairn.session_token",
  });

  api.openapi(
    createRoute({
      method: "get",
      path: "/health",
      summary: "Says that this instance is up",
      ...OPEN,
      responses: { 200: json("It is.", z.object({ status: z.literal("ok") })) },
    }),
    (c) => c.json({ status: "ok" } as const, 200),
  );

  api.openapi(
    createRoute({
      method: "get",
      path: "/commands",
      summary: "Lists the commands: their parameters, syntax and help",
      ...OPEN,
      responses: {
        200: json("Their signatures.", z.array(z.object({ name: z.string() })).readonly()),
      },
    }),
    (c) => c.json(SIGNATURES, 200),
  );

  api.openapi(
    createRoute({
      method: "get",
      path: "/openapi.json",
      summary: "Describes this API",
      ...OPEN,
      responses: { 200: json("An OpenAPI 3.1 document.", z.object({ openapi: z.string() })) },
    }),
    (c) => {
      const document = api.getOpenAPI31Document({
        openapi: "3.1.0",
        info: { title: "Cairn", version: "1" },
        servers: [{ url: API_PREFIX }],
        security: [{ token: [] }, { session: [] }],
      });
      return c.json(document, 200);
    },
  );
}
