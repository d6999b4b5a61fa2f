/** A request's id, its `Server-Timing`, and its line in the log. */
import type { Next } from "hono";
import { matchedRoutes } from "hono/route";
import { randomId } from "../../db/catalog.ts";
import { type Trace, traces } from "../../db/timing.ts";
import type { Request } from "./environment.ts";

/** A proxy's id is kept, so that its log and this one can be joined. */
const GIVEN_ID = /^[\w.:=-]{1,100}$/;

const rounded = (ms: number) => Math.round(ms * 10) / 10;

export async function traceRequest(c: Request, next: Next): Promise<void> {
  const given = c.req.header("X-Request-Id") ?? "";
  const trace: Trace = {
    id: GIVEN_ID.test(given) ? given : randomId(8),
    catalog: { calls: 0, ms: 0 },
    blobs: { calls: 0, ms: 0 },
  };
  const started = performance.now();
  await traces.run(trace, next);
  const ms = rounded(performance.now() - started);
  const { id, catalog, blobs } = trace;
  const times = { total: ms, catalog: rounded(catalog.ms), blobs: rounded(blobs.ms) };
  c.header("X-Request-Id", id);
  c.header(
    "Server-Timing",
    Object.entries(times).map(([name, duration]) => `${name};dur=${duration}`).join(", "),
  );
  const { status } = c.res;
  // The route's pattern stands for the path, since a share's or a webhook's path is a secret.
  const route = matchedRoutes(c).find(({ method }) => method !== "ALL")?.path;
  c.env.site.log(status >= 500 ? "error" : "info", "request", {
    id,
    method: c.req.method,
    route,
    workflow: /^\/api\/v1\/workflows\/([0-9a-f]{20})(?:\/|$)/.exec(c.req.path)?.[1],
    user: c.get("user")?.id,
    status,
    ms,
    queries: catalog.calls,
    catalogMs: times.catalog,
    blobCalls: blobs.calls,
    blobMs: times.blobs,
  });
}
