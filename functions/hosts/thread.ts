/** A cell's thread. See `thread-protocol.ts`. */
import { createContext, Script } from "node:vm";
import { type Budget, inlineRunner } from "../execute/compute.ts";
import type { Runner, Storage } from "../execute/runner.ts";
import type { Oversight } from "../sandbox/sandbox.ts";
import { engines } from "./engines.ts";
import {
  errorOf,
  failureOf,
  type FromThread,
  longestStretchMs,
  type ToThread,
} from "./thread-protocol.ts";

type Waiter = { resolve(value: unknown): void; reject(error: Error): void };

const waiters = new Map<number, Waiter>();
let lastId = 0;
let runner: Runner | undefined;

function send(message: FromThread): void {
  self.postMessage(message);
}

function call<Value>(method: keyof Storage, ...args: unknown[]): Promise<Value> {
  return new Promise((resolve, reject) => {
    waiters.set(++lastId, { resolve, reject });
    send({ type: "call", id: lastId, method, args });
  });
}

function oversightOf(budget: Budget, ended: Int32Array): Oversight {
  const script = new Script("work()");
  let context: object | undefined;
  return {
    isAbandoned: () => Atomics.load(ended, 0) === 1,
    watch(work) {
      const scope = Object.assign(context ??= createContext({}), { work });
      send({ type: "engine", isWorking: true });
      try {
        return script.runInContext(scope, { timeout: longestStretchMs(budget) });
      } catch (error) {
        if (Object(error).code === "ERR_SCRIPT_EXECUTION_TIMEOUT") {
          send({ type: "overrun" });
        }
        throw error;
      } finally {
        // The work holds the engine's memory.
        Reflect.deleteProperty(scope, "work");
        send({ type: "engine", isWorking: false });
      }
    },
  };
}

const storage: Storage = {
  ask: (...args) => call("ask", ...args),
  read: (...args) => call("read", ...args),
  readRange: (...args) => call("readRange", ...args),
  sizeOf: (...args) => call("sizeOf", ...args),
  writeBytes: (...args) => call("writeBytes", ...args),
  writeObject: (...args) => call("writeObject", ...args),
};

self.onmessage = ({ data }: MessageEvent<ToThread>) => {
  if (data.type === "run") {
    runner ??= inlineRunner(data.budget, engines, oversightOf(data.budget, data.ended));
    const progress = (fraction: number) => send({ type: "progress", fraction });
    runner({ task: data.task, storage, progress, signal: new AbortController().signal }).then(
      (result) => send({ type: "result", result }),
      (error) => send({ type: "failure", failure: failureOf(error) }),
    );
    return;
  }
  const waiter = waiters.get(data.id);
  waiters.delete(data.id);
  if (data.type === "answer") {
    waiter?.resolve(data.value);
  } else {
    waiter?.reject(errorOf(data.failure));
  }
};
