import type { Result } from "../chain/objects.ts";
import type { Budget } from "../execute/compute.ts";
import type { Job, Storage } from "../execute/runner.ts";
import { excess } from "../sandbox/limits.ts";
import {
  errorOf,
  failureOf,
  type FromThread,
  longestStretchMs,
  type ToThread,
} from "./thread-protocol.ts";

/** Runs cells on threads, one cell on a thread at a time. Cancelling a cell ends its thread. */
export class ThreadPool {
  private readonly budget: Budget;
  /** Each with the flag that tells it that it has been ended. */
  private readonly threads = new Map<Worker, Int32Array>();
  /** The last to finish is the first to be used again: it has the next cell's chunks decoded. */
  private readonly idle: Worker[] = [];
  private readonly waiting = new Set<() => void>();
  private room: number;

  constructor(budget: Budget, size: number) {
    this.budget = budget;
    this.room = size;
    this.idle.push(this.start());
  }

  async run(job: Job): Promise<Result> {
    await this.enter(job.signal);
    const thread = this.idle.pop() ?? this.start();
    try {
      return await this.runOn(thread, job);
    } finally {
      if (this.threads.has(thread)) {
        this.idle.push(thread);
      }
      this.makeRoom(1);
    }
  }

  close(): void {
    this.threads.forEach((_, thread) => this.end(thread));
  }

  private async enter(signal: AbortSignal): Promise<void> {
    while (this.room <= 0 && !signal.aborted) {
      const { promise, resolve: wake } = Promise.withResolvers<void>();
      const onAbort = () => wake();
      this.waiting.add(wake);
      signal.addEventListener("abort", onAbort);
      await promise;
      this.waiting.delete(wake);
      signal.removeEventListener("abort", onAbort);
    }
    signal.throwIfAborted();
    this.room--;
  }

  /** A cell that waits for its host makes room: the answer may need other cells to run. */
  private async answer(
    storage: Storage,
    { method, args }: Extract<FromThread, { type: "call" }>,
  ): Promise<unknown> {
    const freed = method === "ask" ? 1 : 0;
    this.makeRoom(freed);
    try {
      return await Reflect.apply(storage[method], storage, args);
    } finally {
      this.room -= freed;
    }
  }

  private makeRoom(places: number): void {
    this.room += places;
    if (places > 0) {
      this.waiting.forEach((wake) => wake());
    }
  }

  private start(): Worker {
    const thread = new Worker(new URL("./thread.ts", import.meta.url), { type: "module" });
    this.threads.set(thread, new Int32Array(new SharedArrayBuffer(4)));
    return thread;
  }

  private end(thread: Worker): void {
    this.threads.get(thread)?.fill(1);
    thread.terminate();
    this.threads.delete(thread);
  }

  private runOn(thread: Worker, { task, storage, signal, progress }: Job): Promise<Result> {
    const { promise, resolve, reject } = Promise.withResolvers<Result>();
    const send = (message: ToThread) => this.threads.has(thread) && thread.postMessage(message);
    const giveUp = (error: unknown) => {
      this.end(thread);
      reject(error);
    };
    const onAbort = () => giveUp(signal.reason);
    const { budget } = this;
    const onOverrun = () => giveUp(excess("time", budget.code));
    let alarm: ReturnType<typeof setTimeout> | undefined;
    thread.onerror = (event) => {
      event.preventDefault();
      giveUp(new Error(event.message));
    };
    thread.onmessage = ({ data }: MessageEvent<FromThread>) => {
      switch (data.type) {
        case "call":
          return this.answer(storage, data).then(
            (value: unknown) => send({ type: "answer", id: data.id, value }),
            (error: unknown) => send({ type: "refusal", id: data.id, failure: failureOf(error) }),
          );
        case "progress":
          return progress(data.fraction);
        case "engine":
          clearTimeout(alarm);
          alarm = data.isWorking ? setTimeout(onOverrun, longestStretchMs(budget)) : undefined;
          return;
        case "overrun":
          return onOverrun();
        case "result":
          return resolve(data.result);
        case "failure":
          return reject(errorOf(data.failure));
      }
    };
    signal.addEventListener("abort", onAbort);
    send({ type: "run", task, budget, ended: this.threads.get(thread) ?? Int32Array.of(1) });
    if (signal.aborted) {
      onAbort();
    }
    return promise.finally(() => {
      clearTimeout(alarm);
      signal.removeEventListener("abort", onAbort);
    });
  }
}
