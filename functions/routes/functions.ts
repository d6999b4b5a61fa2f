import { createRoute, z } from "@hono/zod-openapi";
import type { Usage } from "../expr/definition.ts";
import { AGGREGATES, ROW_FUNCTIONS, WINDOWS } from "../expr/functions.ts";
import type { Api } from "./environment.ts";
import { json, OPEN } from "./schemas.ts";

const functionUsage = z.object({
  name: z.string(),
  sort: z.enum(["row", "aggregate", "window"]),
  takes: z.string().describe("Its arguments. Brackets mark those that may be left out."),
  help: z.string(),
});

export type FunctionUsage = z.infer<typeof functionUsage>;

function usagesOf(sort: FunctionUsage["sort"], all: ReadonlyMap<string, Usage>): FunctionUsage[] {
  return [...all].map(([name, { takes, help }]) => ({ name, sort, takes, help }));
}

export function addFunctionRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: "/functions",
      summary: "Lists the functions of the expression language",
      ...OPEN,
      responses: { 200: json("How each is used.", z.array(functionUsage)) },
    }),
    (c) =>
      c.json([
        ...usagesOf("row", ROW_FUNCTIONS),
        ...usagesOf("aggregate", AGGREGATES),
        ...usagesOf("window", WINDOWS),
      ], 200),
  );
}
