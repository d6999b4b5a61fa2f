/**
 * Executes one action, once, however many instances are asked to.
 *
 * Whoever finds no result takes the key's lease, and renews it while it computes. The others ask
 * again until there is a result, which they report as reused, or until the lease is free: its
 * holder failed, was cancelled, or died and let it expire. The blobs, then the rows that name them,
 * the result and the end of the lease are written in that order, the last three in one transaction.
 * So a crash at any point leaves either a whole result or none.
 */
import { commit, randomId } from "../../db/catalog.ts";
import { hold } from "../../db/holdings.ts";
import { ObjectBatch } from "../../db/object-batch.ts";
import { type Claim, claimKey, endAttempt, recordResult, renewLease } from "../../db/results.ts";
import type { Workflow } from "../../db/workflows.ts";
import { DeclinedError, type Problem, ProblemError } from "../chain/problem.ts";
import type { Ending, Task } from "../chain/scheduler.ts";
import { readObject } from "../chain/store.ts";
import { accountFor } from "./account.ts";
import { askingAs } from "./answers.ts";
import type { Storage } from "./runner.ts";
import type { Services } from "./services.ts";

export type Execution = {
  readonly workflow: Workflow;
  readonly user: string;
  readonly signal: AbortSignal;
  progress?(fraction: number): void;
};

const LONGEST_PAUSE_MS = 400;

export async function executeAction(
  services: Services,
  task: Task,
  execution: Execution,
): Promise<Ending> {
  const { catalog, objects, host, leaseMs } = services;
  const { workflow, user, signal } = execution;
  const started = performance.now();
  const elapsed = () => performance.now() - started;
  const { id } = workflow;
  const account = accountFor(workflow, task.action);
  const claim = { id: randomId(), account, workflow: id, key: task.key, user, host };
  for (let pause = 10; !signal.aborted; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
    const standing = await claimKey(catalog, claim, leaseMs);
    if (standing.state === "done") {
      await commit(catalog, [hold(catalog, id, { hash: standing.result, kind: "result" })]);
      const result = await readObject(objects, standing.result, "result");
      return { status: "reused", result, ms: elapsed() };
    }
    if (standing.state === "leased") {
      return attempt(services, task, claim, execution, elapsed);
    }
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
  return { status: "cancelled", ms: elapsed() };
}

async function attempt(
  services: Services,
  task: Task,
  claim: Claim,
  { workflow, user, signal, progress = () => {} }: Execution,
  elapsed: () => number,
): Promise<Ending> {
  const { catalog, objects, leaseMs } = services;
  const batch = new ObjectBatch(objects);
  const storage: Storage = {
    read: (hash, size) => batch.read(hash, size),
    writeBytes: (bytes) => batch.writeBytes(bytes),
    writeObject: (object) => batch.writeObject(object),
    ask: askingAs({ services, workflow, user, action: task.action, batch, signal, progress }),
    sizeOf: (hash) => objects.sizeOf(hash),
    readRange: (hash, size, range) => objects.readRange(hash, size, range),
  };
  const renew = () => renewLease(catalog, claim, leaseMs).catch(services.logFault);
  const heartbeat = setInterval(renew, leaseMs / 4);
  try {
    const result = await services.runner({ task, storage, signal, progress });
    await batch.writeObject(task.action);
    const hash = await batch.writeObject(result);
    await commit(catalog, [
      ...await batch.statements(),
      recordResult(catalog, claim, hash),
      hold(catalog, claim.workflow, { hash, kind: "result" }),
      ...endAttempt(catalog, claim, { status: "ran", ms: elapsed() }),
    ]);
    return { status: "ran", result, ms: elapsed() };
  } catch (error) {
    await batch.abandon();
    const ending = signal.aborted ? { status: "cancelled", ms: elapsed() } as const : {
      status: error instanceof DeclinedError ? "declined" : "failed",
      problem: problemOf(error, services),
      ms: elapsed(),
    } as const;
    await commit(catalog, endAttempt(catalog, claim, ending)).catch(services.logFault);
    return ending;
  } finally {
    clearInterval(heartbeat);
  }
}

/** The text of a fault may hold paths and queries, so only its sort is shown to users. */
function problemOf(error: unknown, services: Services): Problem {
  if (error instanceof ProblemError) {
    return error.problem;
  }
  services.logFault(error);
  if (/ENOSPC|SQLITE_FULL/.test(String(error))) {
    return { message: "The disk is full.", mend: "Free some space, then run again." };
  }
  if (
    /^RangeError: .*(?:allocation|maximum size|invalid .*length)|out of memory/i.test(String(error))
  ) {
    return { message: "This host ran out of memory.", mend: "Filter or select first." };
  }
  return {
    message: "This cell met a fault in Cairn or its storage.",
    mend: "Run it again. The host's log has the details.",
  };
}
