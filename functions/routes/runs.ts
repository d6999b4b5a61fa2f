import { createRoute, z } from "@hono/zod-openapi";
import { streamSSE } from "hono/streaming";
import { cancelRuns } from "../../db/workflows.ts";
import { revisionWith } from "../execute/parameters.ts";
import { RUN_SCOPES, runBranch } from "../execute/run.ts";
import { REPORT_STATUSES, type RunEvent } from "../script/report.ts";
import { requireBranch, requireUser } from "./access.ts";
import type { Api, Request } from "./environment.ts";
import { respondToError } from "./problems.ts";
import { BRANCH, branchPath, ERRORS, hash, jsonBody, message, placedProblem } from "./schemas.ts";

/** Proxies close a connection that has been silent for long. */
const KEEP_ALIVE_MS = 15_000;

const runReport = z.object({
  snapshot: hash,
  cells: z.array(z.object({
    id: z.string(),
    line: z.int(),
    command: z.string(),
    status: z.enum(REPORT_STATUSES),
    key: hash.nullable(),
    output: hash.nullable(),
    ms: z.number(),
    error: z.string().nullable(),
    problem: placedProblem.optional(),
    messages: z.array(message),
  })),
}).openapi("RunReport");

const runRequest = z.strictObject({
  cells: z.enum(RUN_SCOPES).optional()
    .describe("`pure` leaves out effects; `cheap` leaves out costly cells too."),
  also: z.array(z.string()).optional().describe(
    "With `cheap`: the ids of costly cells to run too.",
  ),
  frozen: z.array(z.string()).optional().describe("The ids of frozen cells to run too."),
  set: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])).optional()
    .describe("Values for parameters, for this run alone."),
});

/** A run goes on if its client goes away: a phone that loses its signal loses no work. */
function streamEvents(
  c: Request,
  run: (notify: (event: RunEvent) => void) => Promise<unknown>,
): Response {
  return streamSSE(c, async (stream) => {
    let sent: Promise<unknown> = Promise.resolve();
    const send = (event: string, data: string) => {
      sent = sent.then(() => stream.writeSSE({ event, data }));
    };
    const timer = setInterval(() => sent = sent.then(() => stream.write(":\n\n")), KEEP_ALIVE_MS);
    const work = run(({ type, ...event }) => {
      send(type, JSON.stringify("report" in event ? event.report : event));
    }).catch(async (error) => send("error", await respondToError(error, c).text()));
    c.env.site.keepAlive(work);
    await work;
    clearInterval(timer);
    await sent;
  });
}

export function addRunRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "post",
      path: `${BRANCH}/run`,
      summary: "Runs what is missing",
      request: { params: branchPath, body: jsonBody(runRequest, false) },
      responses: {
        200: {
          description: "The run report. With `Accept: text/event-stream`, the events `start`, " +
            "`running`, `progress` and `ended`, and last `report` or `error`.",
          content: {
            "application/json": { schema: runReport },
            "text/event-stream": { schema: { type: "string" } },
          },
        },
        ...ERRORS,
      },
    }),
    async (c) => {
      const { site } = c.env;
      const place = await requireBranch(c, c.req.valid("param"), "editor");
      const { frozen: asked, also, cells, set = {} } = c.req.valid("json");
      const settings = new Map(Object.entries(set).map(([name, value]) => [name, String(value)]));
      const revision = await revisionWith(site, place, settings);
      const options = { user: requireUser(c).id, asked, also, cells, revision };
      if (c.req.header("Accept")?.includes("text/event-stream")) {
        return streamEvents(c, (notify) => runBranch(site, place, { ...options, notify }));
      }
      const run = runBranch(site, place, options);
      site.keepAlive(run.catch(() => {}));
      return c.json((await run).report, 200);
    },
  );

  api.openapi(
    createRoute({
      method: "delete",
      path: `${BRANCH}/run`,
      summary: "Cancels the branch's runs, on every instance",
      request: { params: branchPath },
      responses: { 204: { description: "They will stop within a second." }, ...ERRORS },
    }),
    async (c) => {
      const { branch } = await requireBranch(c, c.req.valid("param"), "editor");
      await cancelRuns(c.env.site.catalog, branch);
      return c.body(null, 204);
    },
  );
}
