/** Rate limits and the storage quota. Both are kept in the catalog, so they hold across instances. */
import { countTry, type Limit } from "../../db/throttles.ts";
import { QUOTA_FULL, roomOf } from "../../db/usage.ts";
import type { Workflow } from "../../db/workflows.ts";
import { counted } from "../chain/counted.ts";
import type { Bytes } from "../chain/hash.ts";
import { describeProblem, ProblemError } from "../chain/problem.ts";
import type { ChainObject } from "../chain/references.ts";
import type { Runner } from "../execute/runner.ts";
import type { Request, Site } from "./environment.ts";
import { Refusal } from "./problems.ts";

export const MINUTE_MS = 60_000;

const overQuota = () => new Refusal(507, describeProblem(QUOTA_FULL));

/** `what` is plural, such as "runs". */
export async function throttle(c: Request, what: string, limit: Limit): Promise<void> {
  const leftMs = await countTry(c.env.site.catalog, limit);
  if (leftMs !== undefined) {
    const seconds = Math.max(1, Math.ceil(leftMs / 1000));
    const wait = seconds > 90
      ? counted(Math.ceil(seconds / 60), "minute")
      : counted(seconds, "second");
    throw new Refusal(429, `There were too many ${what}. Try again in ${wait}.`, {
      "Retry-After": String(seconds),
    });
  }
}

function roomIn({ catalog, policy }: Site, account: string): Promise<number> {
  return roomOf(catalog, account, policy.quotaBytes);
}

export async function requireRoom(c: Request, account: string, bytes = 1): Promise<void> {
  if (await roomIn(c.env.site, account) < bytes) {
    throw overQuota();
  }
}

/** A body that says it is too long for the account is refused before any of it is read. */
export async function* withinQuota(
  c: Request,
  account: string,
  pieces: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  let room = await roomIn(c.env.site, account);
  const stated = Number(c.req.header("Content-Length"));
  // One that is past the host's own limit is told so, since no quota would help.
  if (stated > room && stated <= c.env.site.uploadBytes) {
    throw overQuota();
  }
  for await (const piece of pieces) {
    room -= piece.length;
    if (room < 0) {
      throw overQuota();
    }
    yield piece;
  }
}

/**
 * Fails cells once they have written what was left of the quota. The usage is read when the first
 * cell starts, so a run that reuses everything costs nothing, and works on a full account.
 */
export function meteredRunner(site: Site, account: string): Runner {
  let room: Promise<number> | undefined;
  let written = 0;
  async function spend(bytes: number): Promise<void> {
    written += bytes;
    if (written >= await (room ??= roomIn(site, account))) {
      throw new ProblemError(QUOTA_FULL.message, QUOTA_FULL);
    }
  }
  return async (job) => {
    const writeBytes = async (bytes: Bytes) => {
      await spend(bytes.length);
      return job.storage.writeBytes(bytes);
    };
    const writeObject = async (object: ChainObject) => {
      await spend(JSON.stringify(object).length);
      return job.storage.writeObject(object);
    };
    await spend(0);
    return site.runner({ ...job, storage: { ...job.storage, writeBytes, writeObject } });
  };
}

/** Counts a request that may execute cells, and gives the site to execute them on. */
export async function admitRun(c: Request, workflow: Pick<Workflow, "owner">): Promise<Site> {
  const { site } = c.env;
  const user = c.get("user");
  if (!user?.admin || user.isConfined) {
    const most = site.policy.runsAMinute;
    await throttle(c, "runs", { name: `run ${user?.id}`, most, windowMs: MINUTE_MS });
  }
  return { ...site, runner: meteredRunner(site, workflow.owner) };
}
