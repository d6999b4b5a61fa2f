import { createRoute, z } from "@hono/zod-openapi";
import { BoundedCache } from "../chain/cache.ts";
import type { Hash } from "../chain/hash.ts";
import { compareTables, MOST_COMPARED_ROWS } from "../table/difference.ts";
import { openTable } from "../table/stored.ts";
import type { Vector } from "../table/vector.ts";
import { requireObject } from "./access.ts";
import type { Api } from "./environment.ts";
import { Refusal } from "./problems.ts";
import { ERRORS, hash, json, SHARED, shareQuery } from "./schemas.ts";

const CACHE_BYTES = 8 << 20;

const names = z.array(z.string()).readonly();

const sampleRow = z.object({
  position: z.int().describe("From 0."),
  values: z.array(z.union([z.null(), z.boolean(), z.number(), z.string()])).readonly()
    .describe("Those of the shared columns."),
}).optional();

const difference = z.object({
  heights: z.object({ before: z.int(), after: z.int() }),
  columns: z.object({
    shared: names,
    removed: names,
    added: names,
    retyped: z.array(z.object({ name: z.string(), before: z.string(), after: z.string() }))
      .readonly(),
  }),
  rows: z.object({
    removed: z.int(),
    added: z.int(),
    changed: z.int(),
    reordered: z.boolean(),
    samples: z.array(z.object({ before: sampleRow, after: sampleRow })).readonly(),
  }).optional().describe(`Missing without a shared column, or past ${MOST_COMPARED_ROWS} rows.`),
});

export function addDifferenceRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: "/tables/{hash}/difference/{other}",
      summary: "Compares a table with a later one, by columns and by rows",
      ...SHARED,
      request: { params: z.object({ hash, other: hash }), query: shareQuery },
      responses: { 200: json("How they differ.", difference), ...ERRORS },
    }),
    async (c) => {
      const source = { reader: c.env.site.objects, cache: new BoundedCache<Vector>(CACHE_BYTES) };
      async function open(table: Hash) {
        const { kinds } = await requireObject(c, table, "table");
        if (!kinds.includes("table")) {
          throw new Refusal(422, `This object is a ${kinds[0]}, not a table.`);
        }
        return openTable(table, source);
      }
      const { hash, other } = c.req.valid("param");
      return c.json(await compareTables(await open(hash), await open(other)), 200);
    },
  );
}
