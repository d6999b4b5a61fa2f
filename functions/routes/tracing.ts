/** A request's id, its `Server-Timing`, and its line in the log. */
import type { Next } from "hono";
import { matchedRoutes } from "hono/route";
import { randomId } from "../../db/catalog.ts";
import { type Tally, type Trace, traces } from "../../db/timing.ts";
import type { Request, Site } from "./environment.ts";

/** A proxy's id is kept, so that its log and this one can be joined. */
const GIVEN_ID = /^[\w.:=-]{1,100}$/;

const rounded = (ms: number) => Math.round(ms * 10) / 10;

/** What the log says of a request, beside its times. */
type Outcome = {
  readonly method: string;
  readonly route?: string;
  readonly workflow?: string;
  readonly user?: string;
  readonly status: number;
};

export function startTrace(headers: Headers, catalog: Tally = { calls: 0, ms: 0 }): Trace {
  const given = headers.get("X-Request-Id") ?? "";
  return { id: GIVEN_ID.test(given) ? given : randomId(8), catalog, blobs: { calls: 0, ms: 0 } };
}

/** Writes the request's line, and gives the headers for its answer. */
export function concludeTrace(
  site: Site,
  { id, catalog, blobs }: Trace,
  elapsed: number,
  { method, route, workflow, user, status }: Outcome,
): Record<string, string> {
  const ms = rounded(elapsed);
  const catalogMs = rounded(catalog.ms);
  const blobMs = rounded(blobs.ms);
  site.log(status >= 500 ? "error" : "info", "request", {
    id,
    method,
    route,
    workflow,
    user,
    status,
    ms,
    queries: catalog.calls,
    catalogMs,
    blobCalls: blobs.calls,
    blobMs,
  });
  const timing = `total;dur=${ms}, catalog;dur=${catalogMs}, blobs;dur=${blobMs}`;
  return { "X-Request-Id": id, "Server-Timing": timing };
}

export async function traceRequest(c: Request, next: Next): Promise<void> {
  const trace = startTrace(c.req.raw.headers);
  const started = performance.now();
  await traces.run(trace, next);
  const headers = concludeTrace(c.env.site, trace, performance.now() - started, {
    method: c.req.method,
    // The route's pattern stands for the path, since a share's or a webhook's path is a secret.
    route: matchedRoutes(c).find(({ method }) => method !== "ALL")?.path,
    workflow: /^\/api\/v1\/workflows\/([0-9a-f]{20})(?:\/|$)/.exec(c.req.path)?.[1],
    user: c.get("user")?.id,
    status: c.res.status,
  });
  Object.entries(headers).forEach(([name, value]) => c.header(name, value));
}
