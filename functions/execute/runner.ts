/** The seam between keeping the books on an action and computing it, which may be on a thread. */
import type { ObjectStore } from "../../db/object-store.ts";
import type { Result } from "../chain/objects.ts";
import type { Task } from "../chain/scheduler.ts";
import type { ObjectReader, ObjectWriter } from "../chain/store.ts";
import type { Ask } from "../commands/requests.ts";

/** All that a computation needs of the main thread. */
export type Storage = ObjectReader & ObjectWriter & Pick<ObjectStore, "sizeOf" | "readRange"> & {
  readonly ask: Ask;
};

export type Job = {
  readonly task: Task;
  readonly storage: Storage;
  readonly signal: AbortSignal;
  progress(fraction: number): void;
};

/** Computes an action and writes its outputs. It throws a `ProblemError` if the cell fails. */
export type Runner = (job: Job) => Promise<Result>;
