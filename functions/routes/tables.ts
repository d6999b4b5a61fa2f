import { createRoute, z } from "@hono/zod-openapi";
import { BoundedCache } from "../chain/cache.ts";
import { readObject } from "../chain/store.ts";
import { pageOf } from "../formats/page.ts";
import { OUTPUT_FORMATS, WRITERS } from "../formats/write.ts";
import { openTable } from "../table/stored.ts";
import type { Vector } from "../table/vector.ts";
import { requireObject } from "./access.ts";
import { streamOf } from "./bodies.ts";
import { immutable, matchesTag } from "./caching.ts";
import type { Api } from "./environment.ts";
import { Refusal } from "./problems.ts";
import { BYTES, ERRORS, hash, SHARED, shareQuery } from "./schemas.ts";

/** Keeps the chunks under the pages that are being turned. */
const cache = new BoundedCache<Vector>(16 << 20);

const count = z.string().regex(/^\d{1,15}$/, "expected a whole number from 0").transform(Number)
  .openapi({ type: "integer", minimum: 0 });

/** RFC 6266. All but plain letters are escaped, so that a name cannot add to the header. */
function attachment(name: string, ending: string): string {
  const safe = name.toWellFormed().replace(/[\p{Cc}/\\]/gu, "_");
  const whole = safe.toLowerCase().endsWith(`.${ending}`) ? safe : `${safe}.${ending}`;
  const escaped = encodeURIComponent(whole)
    .replace(/['()*]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`);
  return `attachment; filename="${whole.replace(/[^\w .-]/g, "_")}"; filename*=UTF-8''${escaped}`;
}

export function addTableRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: "/tables/{hash}",
      summary: "Reads a table's rows",
      ...SHARED,
      request: {
        params: z.object({ hash }),
        query: shareQuery.extend({
          format: z.enum(OUTPUT_FORMATS).default("json"),
          offset: count.optional().describe("How many rows to pass over."),
          limit: count.optional().describe("How many rows to give; all, without it."),
          name: z.string().min(1).max(200).optional()
            .describe("Makes it a download, under this name and the format's ending."),
        }),
      },
      responses: {
        200: {
          description: "The rows. `X-Total-Count` is how many the table has.",
          content: Object.fromEntries(
            Object.values(WRITERS).map(({ mediaType }) => [mediaType, { schema: BYTES }]),
          ),
        },
        304: { description: "The copy that you have." },
        ...ERRORS,
      },
    }),
    async (c) => {
      const { objects } = c.env.site;
      const { hash } = c.req.valid("param");
      const { format, offset, limit, name } = c.req.valid("query");
      const access = await requireObject(c, hash, "table");
      const kind = access.kinds.find((held) =>
        held === "table" || held === "chart" || held === "group"
      );
      if (kind === undefined) {
        throw new Refusal(422, `This object is a ${access.kinds[0]}, not a table.`);
      }
      const tag = `${hash}-${format}-${offset ?? 0}-${limit ?? "all"}`;
      if (matchesTag(c, tag)) {
        return c.body(null, 304, immutable(tag, access));
      }
      const artifact = await readObject(objects, hash, kind);
      const rows = artifact.kind === "chart"
        ? artifact.data
        : artifact.kind === "group"
        ? artifact.table
        : hash;
      const table = await openTable(rows, { reader: objects, cache });
      const { mediaType, write } = WRITERS[format];
      return new Response(await streamOf(write(table, pageOf(table, offset, limit))), {
        headers: {
          ...immutable(tag, access),
          "Content-Type": mediaType,
          "X-Total-Count": String(table.rows),
          ...name === undefined ? {} : { "Content-Disposition": attachment(name, format) },
        },
      });
    },
  );
}
