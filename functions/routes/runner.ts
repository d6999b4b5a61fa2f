/** What `cairn runner` asks of a server; `execute/jobs/hand-over.ts` has the protocol. */
import { createRoute, z } from "@hono/zod-openapi";
import { commit } from "../../db/catalog.ts";
import { heldKinds, hold } from "../../db/holdings.ts";
import { JOB_STATUSES } from "../../db/job-schema.ts";
import { type Job, jobOf, recentJobs } from "../../db/jobs.ts";
import { ObjectBatch } from "../../db/object-batch.ts";
import { piecesOf } from "../../db/object-store.ts";
import type { Workflow } from "../../db/workflows.ts";
import { checkedObject } from "../archives/checks.ts";
import { ARTIFACT_KINDS } from "../chain/artifacts.ts";
import { referencesOf } from "../chain/references.ts";
import { setupSchema } from "../commands/schemas.ts";
import { endJob, giveUpOn, requireHeld, workflowOf } from "../execute/jobs/ending.ts";
import { carryOn } from "../execute/jobs/hand-over.ts";
import { answerPoll } from "../execute/jobs/polling.ts";
import { joinBytes } from "../formats/source.ts";
import { requireCaller, requireRole } from "./access.ts";
import { limitedBody, streamOf } from "./bodies.ts";
import type { Api, Request } from "./environment.ts";
import { meteredRunner, withinQuota } from "./limits.ts";
import { notFound, Refusal } from "./problems.ts";
import { BYTES, ERRORS, hash, json, jsonBody, problem, result, workflowPath } from "./schemas.ts";

const LONGEST_LOG = 16_000;

const log = z.string().transform((text) => text.slice(-LONGEST_LOG).toWellFormed());

const poll = z.strictObject({
  id: z.string().regex(/^\w{8,64}$/).describe("Random, for as long as the runner's process lives."),
  name: z.string().min(1).max(100),
  workflows: z.array(z.string()).min(1).max(100),
  room: z.int().min(0).max(64).describe("How many more jobs it takes."),
  working: z.array(z.strictObject({ attempt: z.string(), log: log.optional() })).max(64),
  setup: setupSchema.omit({ models: true }).optional(),
  isLeaving: z.boolean().optional(),
});

const pollAnswer = z.object({
  take: z.array(z.object({
    attempt: z.string(),
    workflow: z.string(),
    revision: hash,
    task: z.object({ key: hash, action: z.unknown(), kinds: z.record(z.string(), z.string()) }),
  })).readonly(),
  stop: z.array(z.string()).readonly().describe("The attempts to cancel."),
  carryOn: z.array(z.object({ run: z.string(), job: z.string() })).readonly()
    .describe("Jobs that have ended, and whose runs have yet to go on."),
  gone: z.array(z.string()).readonly().describe("Named workflows that it does not reach."),
  leaseMs: z.number(),
});

const timed = { ms: z.number().min(0), log };
const kinds = z.record(z.string(), z.enum(ARTIFACT_KINDS));

const ending = z.discriminatedUnion("status", [
  z.object({ status: z.literal("ran"), result: z.object({ ...result.shape, kinds }), ...timed }),
  z.object({ status: z.enum(["failed", "declined"]), problem, ...timed }),
  z.object({ status: z.literal("cancelled"), ...timed }),
  z.object({ status: z.literal("abandoned"), ...timed }),
]);

const jobList = z.object({
  runners: z.array(z.string()).describe("The names of those that serve the workflow now."),
  jobs: z.array(z.object({
    key: hash,
    command: z.string(),
    status: z.enum(JOB_STATUSES),
    runner: z.string().nullable(),
    log: z.string().describe("The end of what it has printed so far."),
  })),
});

export type JobList = z.infer<typeof jobList>;
export type JobEnding = z.input<typeof ending>;

const ATTEMPT = "/runner/attempts/{attempt}";
const attemptPath = z.object({ attempt: z.string() });
const objectPath = attemptPath.extend({ hash });
const CONTENT = { "application/octet-stream": { schema: BYTES } };

/** Whoever writes results is believed, so only the operator can make one. */
function requireRunner(c: Request): void {
  const { admin } = requireCaller(c);
  if (!admin || !["runner", "administrator", undefined].includes(c.get("token")?.role)) {
    throw new Refusal(
      403,
      "A runner needs a token that an administrator made for it: " +
        "cairn token create --role runner --workflow ID",
    );
  }
}

async function servedAs(c: Request, id: string): Promise<Workflow | undefined> {
  const isReached = (c.get("token")?.workflow ?? id) === id;
  return isReached ? await workflowOf(c.env.site.catalog, id) : undefined;
}

async function requireJob(
  c: Request,
  by: Parameters<typeof jobOf>[1],
): Promise<{ job: Job; workflow: Workflow }> {
  requireRunner(c);
  const job = await jobOf(c.env.site.catalog, by);
  const workflow = job && await servedAs(c, job.workflow);
  if (job === undefined || workflow === undefined) {
    throw notFound("job");
  }
  return { job, workflow };
}

async function requireRunning(c: Request, attempt: string): ReturnType<typeof requireJob> {
  const found = await requireJob(c, { attempt });
  if (found.job.status !== "running") {
    throw notFound("job");
  }
  return found;
}

function addTransferRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: `${ATTEMPT}/objects/{hash}`,
      summary: "Gives a runner an object of its job's workflow",
      request: { params: objectPath },
      responses: { 200: { description: "The bytes.", content: CONTENT }, ...ERRORS },
    }),
    async (c) => {
      const { catalog, objects } = c.env.site;
      const { attempt, hash } = c.req.valid("param");
      const { workflow } = await requireRunning(c, attempt);
      if ((await heldKinds(catalog, workflow.id, [hash])).length === 0) {
        throw notFound("object");
      }
      const body = await streamOf(piecesOf(objects, hash, await objects.sizeOf(hash)));
      return new Response(body, { headers: { "Content-Type": "application/octet-stream" } });
    },
  );

  api.openapi(
    createRoute({
      method: "put",
      path: `${ATTEMPT}/objects/{hash}`,
      summary: "Takes an object that a runner made, after those that it names",
      request: {
        params: objectPath,
        query: z.object({ kind: z.enum([...ARTIFACT_KINDS, "chunk", "caveats"]) }),
        body: { content: CONTENT },
      },
      responses: { 204: { description: "The workflow holds it." }, ...ERRORS },
    }),
    async (c) => {
      const { catalog, objects, uploadBytes, workBytes } = c.env.site;
      const { attempt, hash } = c.req.valid("param");
      const { kind } = c.req.valid("query");
      const { workflow } = await requireRunning(c, attempt);
      const isRaw = kind === "file" || kind === "chunk";
      const most = isRaw ? uploadBytes : Math.min(uploadBytes, Math.floor(workBytes / 4));
      const pieces = withinQuota(c, workflow.owner, limitedBody(c, most));
      const batch = new ObjectBatch(objects);
      if (isRaw && (await batch.writeFile(pieces)).hash !== hash) {
        throw new Refusal(400, `These bytes do not have the hash ${hash}.`);
      }
      if (!isRaw) {
        const object = checkedObject(hash, joinBytes(await Array.fromAsync(pieces)));
        if (object.kind !== kind) {
          throw new Refusal(400, `The object ${hash} is no ${kind}.`);
        }
        await requireHeld(catalog, workflow.id, referencesOf(object));
        await batch.writeObject(object);
      }
      await commit(catalog, [
        ...await batch.statements(),
        hold(catalog, workflow.id, { hash, kind }),
      ]);
      return c.body(null, 204);
    },
  );
}

export function addRunnerRoutes(api: Api): void {
  addTransferRoutes(api);

  api.openapi(
    createRoute({
      method: "post",
      path: "/runner/polls",
      summary: "Renews a runner's leases, and gives it waiting jobs",
      request: { body: jsonBody(poll) },
      responses: { 200: json("What it is to do.", pollAnswer), ...ERRORS },
    }),
    async (c) => {
      requireRunner(c);
      const given = c.req.valid("json");
      const served = await Promise.all(given.workflows.map((id) => servedAs(c, id)));
      const workflows = new Map(served.flatMap((one) => one ? [[one.id, one]] : []));
      if (workflows.size === 0) {
        throw notFound("workflow");
      }
      return c.json(await answerPoll(c.env.site, given, workflows), 200);
    },
  );

  api.openapi(
    createRoute({
      method: "put",
      path: `${ATTEMPT}/ending`,
      summary: "Records how a runner's job ended",
      request: { params: attemptPath, body: jsonBody(ending) },
      responses: { 204: { description: "It is recorded. The first ending stands." }, ...ERRORS },
    }),
    async (c) => {
      const { site } = c.env;
      const { job: stored, workflow } = await requireJob(c, c.req.valid("param"));
      const given = c.req.valid("json");
      const job = { ...stored, log: given.log };
      if (job.status === "running") {
        await (given.status === "abandoned"
          ? giveUpOn(site, job, "was stopped")
          : endJob(site, workflow, job, given));
      }
      return c.body(null, 204);
    },
  );

  api.openapi(
    createRoute({
      method: "post",
      path: "/runner/jobs/{job}/run",
      summary: "Carries on with the run of a job that has ended, as the user who began it",
      request: { params: z.object({ job: z.string() }) },
      responses: { 204: { description: "It has gone as far as it can for now." }, ...ERRORS },
    }),
    async (c) => {
      const { site } = c.env;
      const { job, workflow } = await requireJob(c, { id: c.req.valid("param").job });
      const metered = { ...site, runner: meteredRunner(site, workflow.owner) };
      const work = carryOn(metered, job, site.policy.runMs);
      site.keepAlive(work.catch(() => {}));
      await work;
      return c.body(null, 204);
    },
  );

  api.openapi(
    createRoute({
      method: "get",
      path: "/workflows/{id}/jobs",
      summary: "Lists what has been left to runners in the last day, with its logs",
      request: {
        params: workflowPath,
        query: z.object({ status: z.enum(JOB_STATUSES).optional() }),
      },
      responses: { 200: json("The newest 100.", jobList), ...ERRORS },
    }),
    async (c) => {
      const { workflow } = await requireRole(c, c.req.valid("param").id, "viewer");
      const { status } = c.req.valid("query");
      const { jobs, runners } = await recentJobs(c.env.site.catalog, workflow.id, status);
      const listed = jobs.map(({ key, task, status, runner, log }) => (
        { key, command: task.action.command, status, runner, log }
      ));
      return c.json({ runners, jobs: listed }, 200);
    },
  );
}
