import type { ObjectStore } from "../../db/object-store.ts";
import type { Catalog } from "../../db/catalog.ts";
import type { Models } from "../script/model-use.ts";
import type { Needs, Setup } from "../script/setup.ts";
import type { Ending, Task } from "../chain/scheduler.ts";
import type { Answers } from "./answers.ts";
import type { Runner } from "./runner.ts";

/** What a host hands to the handlers. None of it is state: any instance would do as well. */
export type Services = {
  readonly catalog: Catalog;
  readonly objects: ObjectStore;
  readonly runner: Runner;
  readonly answers: Answers;
  /** Stands in for `executeAction` where no result may be reused or recorded. */
  readonly executeAfresh?: (task: Task) => Promise<Ending>;
  /** How a declined action ends with a runner. Nothing, if no runner takes it. */
  readonly handOver?: (task: Task, signal: AbortSignal) => Promise<Ending | undefined>;
  /** What this host has of what some cells need. A Worker has nothing. */
  readonly setup?: (needs: Needs) => Promise<Setup>;
  /** The models of the cells that name none. */
  readonly models?: Models;
  /** Its name in the run log. */
  readonly host: string;
  /** How many cells of one run go at once. */
  readonly concurrency: number;
  /** How long a key stays with an instance that has gone silent. */
  readonly leaseMs: number;
  /** Tells the operator of a fault that is no user's doing. */
  logFault(error: unknown): void;
  /** Adds a line to the host's log. */
  log(level: "info" | "error", event: string, details?: Readonly<Record<string, unknown>>): void;
};
