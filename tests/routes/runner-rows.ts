/** The rows of `role-table.ts` for runners. Each has a job of its own, in the scene's workflow. */
import { randomId } from "../../db/catalog.ts";
import { moveJob, offerJob } from "../../db/jobs.ts";
import { digest } from "../../db/object-store.ts";

const A = "/runner/attempts/:attempt";

const job = (more) => async ({ catalog, id, key, action, revision }) => {
  const attempt = randomId();
  const errand = { branch: "main", head: revision, cancellations: -1, user: "ann", revision };
  const task = { key, action, kinds: {} };
  const offered = await offerJob(catalog, { workflow: id, run: attempt, key, task, errand });
  await moveJob(catalog, offered, { status: "running", attempt });
  return { attempt, job: offered.id, ...more };
};

export const RUNNER_ROUTES = {
  "GET /workflows/:id/jobs": ["viewer", 200],
  "POST /runner/polls": ["runner", 200, ({ id }) => ({
    body: { id: randomId(), name: "Test", workflows: [id], room: 0, working: [], isLeaving: true },
  })],
  [`GET ${A}/objects/:hash`]: ["runner", 200, job()],
  [`PUT ${A}/objects/:hash`]: [
    "runner",
    204,
    job({ hash: digest("bytes"), query: { kind: "file" }, body: "bytes" }),
  ],
  [`PUT ${A}/ending`]: ["runner", 204, job({ body: { status: "cancelled", ms: 1, log: "" } })],
  "POST /runner/jobs/:job/run": ["runner", 204, job()],
};
