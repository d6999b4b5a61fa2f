import { createRoute, z } from "@hono/zod-openapi";
import { streamSSE } from "hono/streaming";
import { cancelRuns } from "../../db/workflows.ts";
import { knownStates } from "../execute/known.ts";
import { newerVersions, withNewerVersions } from "../execute/library/newer.ts";
import { prepareLibraryCells } from "../execute/library/preparing.ts";
import { forecastOf } from "../execute/models/forecast.ts";
import { revisionWith } from "../execute/parameters.ts";
import { refreshInputs } from "../execute/refreshing.ts";
import { type Place, readDraft } from "../execute/revisions.ts";
import { runWithRunners } from "../execute/jobs/hand-over.ts";
import { RUN_SCOPES } from "../execute/run.ts";
import { REPORT_STATUSES, type RunEvent, type RunReport } from "../script/report.ts";
import { requireBranch, requireUser } from "./access.ts";
import type { Api, Request } from "./environment.ts";
import { admitRun } from "./limits.ts";
import { respondToError } from "./problems.ts";
import {
  BRANCH,
  branchPath,
  ERRORS,
  hash,
  json,
  jsonBody,
  message,
  placedProblem,
} from "./schemas.ts";

/** Proxies close a connection that has been silent for long. */
const KEEP_ALIVE_MS = 15_000;

export const resume = z.string().regex(/^[\w-]{8,64}$/, "expected 8 to 64 letters and digits")
  .describe("Carries on with a run whose time ran out. No effect happens twice under one value.");

const usage = z.object({
  planned: z.int().describe("The calls that it needed, if none failed."),
  stored: z.int().describe("The stored answers and embeddings that it reused."),
  calls: z.int(),
  inputTokens: z.int(),
  outputTokens: z.int(),
}).describe("What a cell asked of a model in this run.");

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
    usage: usage.optional(),
  })),
  resume: z.string().optional().describe("Its time ran out: ask again, with this, to carry on."),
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
  refresh: z.boolean().optional()
    .describe("First refresh the pinned inputs, in a new revision. It is left out on resuming."),
  resume: resume.optional(),
});

type Run = (notify?: (event: RunEvent) => void) => Promise<RunReport>;

/** Does all that may be refused, so that a refusal is an error and not an event of a stream. */
export async function prepareRun(
  c: Request,
  found: Place,
  { frozen: asked, set = {}, refresh, ...options }: z.infer<typeof runRequest>,
): Promise<Run> {
  const user = requireUser(c);
  // The revision is fetched meanwhile, which saves a round trip.
  const [site] = await Promise.all([
    admitRun(c, found.workflow),
    readDraft(c.env.site, found.branch.head),
  ]);
  const settings = new Map(Object.entries(set).map(([name, value]) => [name, String(value)]));
  let place = await prepareLibraryCells(site, found, user, settings.size === 0);
  if (refresh && options.resume === undefined) {
    place = await refreshInputs(site, place, user);
  }
  const revision = await revisionWith(site, place, settings);
  const mostMs = site.policy.runMs;
  const { draft } = await readDraft(site, revision);
  const newer = await newerVersions(site.catalog, draft, user, place.workflow.owner);
  return async (tell = () => {}) => {
    const notify = (event: RunEvent) =>
      tell(
        "report" in event ? { ...event, report: withNewerVersions(event.report, newer) } : event,
      );
    const run = { ...options, user: user.id, asked, revision, mostMs, notify };
    return withNewerVersions((await runWithRunners(site, place, run)).report, newer);
  };
}

export function awaitRun(c: Request, run: Run): Promise<RunReport> {
  const work = run();
  c.env.site.keepAlive(work.catch(() => {}));
  return work;
}

/** A run goes on if its client goes away: a phone that loses its signal loses no work. */
function streamEvents(c: Request, run: Run): Response {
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
      method: "get",
      path: `${BRANCH}/calls`,
      summary: "Counts the model calls that a cell would make",
      request: { params: branchPath, query: z.object({ cell: z.string().describe("Its id.") }) },
      responses: {
        200: json(
          "Null unless the cell calls a model, has its inputs and lacks its result.",
          z.object({ key: hash, planned: z.int(), stored: z.int() }).nullable(),
        ),
        ...ERRORS,
      },
    }),
    async (c) => {
      const place = await requireBranch(c, c.req.valid("param"), "editor");
      const { cell } = c.req.valid("query");
      const site = await admitRun(c, place.workflow);
      const { draft } = await readDraft(site, place.branch.head);
      const { states } = await knownStates(site, place, draft, new Set([cell]));
      const state = states.find(({ entry }) => entry.id === cell);
      return c.json(state && await forecastOf(site, place.workflow, state) || null, 200);
    },
  );

  api.openapi(
    createRoute({
      method: "post",
      path: `${BRANCH}/run`,
      summary: "Runs what is missing",
      request: { params: branchPath, body: jsonBody(runRequest, false) },
      responses: {
        200: {
          description: "The run report. With `Accept: text/event-stream`, the events `start`, " +
            "`running`, `progress`, `usage` and `ended`, and last `report` or `error`.",
          content: {
            "application/json": { schema: runReport },
            "text/event-stream": { schema: { type: "string" } },
          },
        },
        ...ERRORS,
      },
    }),
    async (c) => {
      const place = await requireBranch(c, c.req.valid("param"), "editor");
      const run = await prepareRun(c, place, c.req.valid("json"));
      if (c.req.header("Accept")?.includes("text/event-stream")) {
        return streamEvents(c, run);
      }
      return c.json(await awaitRun(c, run), 200);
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
