/** Looking through a table: pages of its rows, and the profiles of its columns. */
import { createRoute, z } from "@hono/zod-openapi";
import { TableBrowser } from "../browse/browser.ts";
import { WIDEST_PAGE } from "../browse/page.ts";
import { WIDEST_PROFILE } from "../browse/profile.ts";
import { COLUMN_TYPES } from "../chain/artifacts.ts";
import { type Hash, hashObject } from "../chain/hash.ts";
import { readObject } from "../chain/store.ts";
import { requireObject } from "./access.ts";
import { immutable, matchesTag } from "./caching.ts";
import type { Api, Request } from "./environment.ts";
import { Refusal } from "./problems.ts";
import { ERRORS, hash, json, SHARED, shareQuery } from "./schemas.ts";

/** One for each budget, of which a host has one. */
const browsers = new Map<number, TableBrowser>();

const whole = (most: number) => z.coerce.number().int().min(0).max(most);
const words = z.string().max(4000).optional().transform((text) => text?.trim() || undefined);
const flag = z.enum(["true", "false"]).optional().transform((text) => text === "true");
const span = z.string().regex(/^[1-9]\d{0,9}-\d{1,10}$/, "expected a range such as 1-100")
  .transform((text) => {
    const [from, to] = text.split("-").map(Number);
    return { from, to };
  });

const value = z.union([z.null(), z.boolean(), z.number(), z.string()]);
const caveats = z.array(
  z.object({ code: z.string(), message: z.string(), scope: z.literal("row").optional() })
    .openapi("Caveat"),
);
const size = z.object({ height: z.int(), width: z.int() });
const column = z.object({
  name: z.string(),
  type: z.enum(COLUMN_TYPES),
  position: z.int(),
  caveats: caveats.optional(),
});

const page = size.extend({
  total: z.int().describe("How many rows pass the filter."),
  offset: z.int(),
  caveats: caveats.optional(),
  columns: z.array(column),
  rows: z.array(z.object({
    position: z.int().describe("Its place in the table as stored, from 0."),
    values: z.array(value),
    caveats: caveats.optional(),
    marks: z.record(z.string(), caveats).optional().describe("Caveats by index in `values`."),
    occurrence: z.int().optional().describe("Which it is of the rows with these values, from 1."),
  })),
}).openapi("RowPage");

const profile = size.extend({
  columns: z.array(column.extend({
    missing: z.int(),
    distinct: z.int(),
    doubtful: z.int().describe("How many values have a caveat."),
    min: value.optional(),
    max: value.optional(),
    mean: z.number().optional(),
    histogram: z.array(z.object({ from: value, to: value, count: z.int() })).optional(),
    top: z.array(z.object({ value, count: z.int(), cut: z.literal(true).optional() })),
  })),
}).openapi("TableProfile");

const UNCHANGED = { 304: { description: "The copy that you have." } };

/** Answers a question about a table, or about the table under a chart or a group. */
async function answer(
  c: Request,
  hash: Hash,
  ask: (browser: TableBrowser, table: Hash) => Promise<unknown>,
): Promise<Response> {
  const { objects, workBytes } = c.env.site;
  const access = await requireObject(c, hash, "table");
  const kind = access.kinds.find((held) =>
    held === "table" || held === "chart" || held === "group"
  );
  if (kind === undefined) {
    throw new Refusal(422, `This object is a ${access.kinds[0]}, not a table.`);
  }
  const tag = hashObject({ path: c.req.path, query: { ...c.req.query(), share: undefined } });
  if (matchesTag(c, tag)) {
    return c.body(null, 304, immutable(tag, access));
  }
  const outer = kind === "table" ? undefined : await readObject(objects, hash, kind);
  const table = outer === undefined ? hash : outer.kind === "chart" ? outer.data : outer.table;
  const browser = browsers.get(workBytes) ?? new TableBrowser(workBytes);
  browsers.set(workBytes, browser);
  return Response.json(await ask(browser, table), { headers: immutable(tag, access) });
}

export function addBrowsingRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: "/tables/{hash}/page",
      summary: "Reads a page of a table's rows, sorted and filtered, with their caveats",
      ...SHARED,
      request: {
        params: z.object({ hash }),
        query: shareQuery.extend({
          offset: whole(Number.MAX_SAFE_INTEGER).default(0),
          limit: whole(1000).default(100).describe("Fewer come if the rows are very large."),
          sort: words.describe('Names or positions, with `-` to descend: `-"Body Mass" 2`.'),
          filter: words.describe("What follows the verb `filter`; comparisons only."),
          columns: words.describe(`What follows \`select\`; else the first ${WIDEST_PAGE}.`),
          within: span.optional().describe("Only these rows of the table, from 1: `101-200`."),
          doubtful: flag.describe("Only the rows with a caveat."),
          identify: flag.describe("Gives `occurrence` to each row that has twins."),
        }),
      },
      responses: { 200: json("The page.", page), ...UNCHANGED, ...ERRORS },
    }),
    (c) =>
      answer(
        c,
        c.req.valid("param").hash,
        (browser, table) => browser.page(c.env.site.objects, table, c.req.valid("query")),
      ),
  );

  api.openapi(
    createRoute({
      method: "get",
      path: "/tables/{hash}/profile",
      summary: "Profiles a table's columns",
      ...SHARED,
      request: {
        params: z.object({ hash }),
        query: shareQuery.extend({
          columns: words.describe(`What follows \`select\`; else the first ${WIDEST_PROFILE}.`),
          top: whole(200).default(10).describe("How many of the commonest values to give."),
          search: words.describe("Of those, only values that contain this, in any case."),
        }),
      },
      responses: { 200: json("The profile.", profile), ...UNCHANGED, ...ERRORS },
    }),
    (c) =>
      answer(
        c,
        c.req.valid("param").hash,
        (browser, table) => browser.profile(c.env.site.objects, table, c.req.valid("query")),
      ),
  );
}
