import { createRoute, z } from "@hono/zod-openapi";
import { BoundedCache } from "../chain/cache.ts";
import { readObject } from "../chain/store.ts";
import { chartSvg } from "../drawing/svg.ts";
import { CHART_WIDTHS } from "../drawing/conventions.ts";
import { requireObject } from "./access.ts";
import { immutable, matchesTag } from "./caching.ts";
import type { Api } from "./environment.ts";
import { Refusal } from "./problems.ts";
import { BYTES, ERRORS, hash, SHARED, shareQuery } from "./schemas.ts";

const drawn = new BoundedCache<string>(8 << 20);

/** The widths are few, so that visitors share what is cached, and cannot ask for endless work. */
const width = z.enum(CHART_WIDTHS.map(String)).default(String(CHART_WIDTHS.at(-1)))
  .describe("In pixels. Labels are laid out for it.");

export function addChartRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: "/charts/{hash}",
      summary: "Draws a chart as SVG",
      ...SHARED,
      request: { params: z.object({ hash }), query: shareQuery.extend({ width }) },
      responses: {
        200: { description: "The drawing.", content: { "image/svg+xml": { schema: BYTES } } },
        304: { description: "The copy that you have." },
        ...ERRORS,
      },
    }),
    async (c) => {
      const { objects, draw } = c.env.site;
      const { hash } = c.req.valid("param");
      const { width } = c.req.valid("query");
      const access = await requireObject(c, hash, "chart");
      if (!access.kinds.includes("chart")) {
        throw new Refusal(422, `This object is a ${access.kinds[0]}, not a chart.`);
      }
      const tag = `${hash}-svg-${width}`;
      if (matchesTag(c, tag)) {
        return c.body(null, 304, immutable(tag, access));
      }
      let svg = drawn.get(tag);
      if (svg === undefined) {
        const chart = await readObject(objects, hash, "chart");
        svg = await chartSvg(chart, { reader: objects, cache: new BoundedCache(0) }, +width, draw);
        drawn.set(tag, svg, 2 * svg.length);
      }
      return new Response(svg, {
        headers: {
          ...immutable(tag, access),
          "Content-Type": "image/svg+xml; charset=utf-8",
          "Content-Disposition": "attachment",
        },
      });
    },
  );
}
