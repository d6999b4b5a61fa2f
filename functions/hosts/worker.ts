/** The entry for Cloudflare Workers: a libSQL server, R2, and cells that run in the request. */
import { ensureUser, OWNER, settleSetting } from "../../db/accounts.ts";
import { catalogOver, randomId } from "../../db/catalog.ts";
import { migrate } from "../../db/migrate.ts";
import { ObjectStore } from "../../db/object-store.ts";
import { r2Blobs, type R2Bucket } from "../../db/r2-blobs.ts";
import { remoteClient } from "../../db/remote-client.ts";
import { BoundedCache } from "../chain/cache.ts";
import type { Bytes } from "../chain/hash.ts";
import { describeProblem, ProblemError } from "../chain/problem.ts";
import { declinePython } from "../commands/code/python-request.ts";
import { inlineRunner } from "../execute/compute.ts";
import { libraryAnswers } from "../execute/library/answers.ts";
import { fetchAnswer } from "../execute/fetch-answer.ts";
import { pageAnswer } from "../execute/page-answer.ts";
import type { Runner } from "../execute/runner.ts";
import { PLATFORM } from "../network/platform-transport.ts";
import { createResponder } from "../routes/app.ts";
import type { Site } from "../routes/environment.ts";
import { answerSteps } from "../execute/steps.ts";
import { limitsFrom } from "./code-settings.ts";
import { logFrom } from "./log.ts";
import { modelsFrom } from "./model-settings.ts";
import { networkFrom } from "./network.ts";
import { settingsFrom, type Variables } from "./settings.ts";
import { engines } from "./worker-engines.js";
import { answerRows } from "./steps/rows.ts";

type Bindings = Variables & {
  readonly BLOBS: R2Bucket;
  readonly ASSETS: { fetch(url: URL): Promise<Response> };
};

type Lifetime = { waitUntil(work: Promise<unknown>): void };

const MEGABYTE = 2 ** 20;

const respond = createResponder();
const objectCache = new BoundedCache<Bytes>(4 * MEGABYTE);
let runner: Runner | undefined;
let isPrepared = false;

/** A request may not use another's connection, so each has a client of its own. */
async function siteFor(request: Request, bindings: Bindings, lifetime: Lifetime): Promise<Site> {
  // An isolate has 128 MB, for all its requests together.
  const settings = settingsFrom({
    CAIRN_RUN_SECONDS: 20,
    CAIRN_ADDRESS_HEADER: "CF-Connecting-IP",
    ...bindings,
  }, { uploadMegabytes: 100, workMegabytes: 64 });
  if (settings.catalogUrl === undefined) {
    throw new ProblemError("CAIRN_CATALOG_URL is not set.", { mend: "Give it a libSQL server." });
  }
  const client = remoteClient(settings.catalogUrl, settings.catalogToken);
  const catalog = catalogOver(client);
  runner ??= inlineRunner({
    workBytes: settings.workBytes,
    cacheBytes: 4 * MEGABYTE,
    code: limitsFrom(settings, 10),
  }, engines);
  const network = networkFrom(settings, () => Promise.resolve(PLATFORM));
  const modelHost = modelsFrom(settings.variables);
  const site: Site = {
    ...settings,
    catalog,
    runner,
    answers: {
      ...libraryAnswers(settings.policy.quotaBytes),
      fetch: fetchAnswer(
        network,
        settings.policy.quotaBytes,
      ),
      page: pageAnswer(network),
      steps: answerSteps,
      ...modelHost.answers,
      hostRows: answerRows,
      python: declinePython,
    },
    models: modelHost.models,
    objects: new ObjectStore(catalog, r2Blobs(bindings.BLOBS), objectCache),
    host: "workers",
    concurrency: 2,
    ...logFrom(bindings),
    keepAlive: (work) => lifetime.waitUntil(work),
    async asset(path) {
      const response = await bindings.ASSETS.fetch(new URL(path, request.url));
      return response.ok ? response : undefined;
    },
  };
  if (!isPrepared) {
    await migrate(client);
    await welcome(site, settings.origin ?? new URL(request.url).origin);
    isPrepared = true;
  }
  return site;
}

/** A Worker has no start, so the first request ever writes the owner's link to the log. */
async function welcome(site: Site, origin: string): Promise<void> {
  const mine = randomId();
  if (await settleSetting(site.catalog, "welcomed", mine) === mine) {
    await ensureUser(site.catalog, OWNER);
    const { signInLink } = await import("../routes/auth.ts");
    console.log(`Sign in, once, with: ${await signInLink(site, origin, OWNER.email)}`);
  }
}

export default {
  async fetch(request: Request, bindings: Bindings, lifetime: Lifetime): Promise<Response> {
    try {
      return respond(request, await siteFor(request, bindings, lifetime));
    } catch (error) {
      console.error(error);
      const detail = error instanceof ProblemError
        ? describeProblem(error.problem)
        : "The catalog cannot be reached.";
      const problem = { type: "about:blank", title: "Service Unavailable", status: 503, detail };
      const headers = { "Content-Type": "application/problem+json" };
      return Response.json(problem, { status: 503, headers });
    }
  },
};
