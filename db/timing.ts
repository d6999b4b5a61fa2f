/** The time that the request under way spends waiting for storage. */
import { AsyncLocalStorage } from "node:async_hooks";

export type Tally = { calls: number; ms: number };

export type Trace = { readonly id: string; readonly catalog: Tally; readonly blobs: Tally };

export const traces = new AsyncLocalStorage<Trace>();

export async function timed<Value>(
  store: "catalog" | "blobs",
  call: () => Promise<Value>,
): Promise<Value> {
  const tally = traces.getStore()?.[store] ?? { calls: 0, ms: 0 };
  const started = performance.now();
  try {
    return await call();
  } finally {
    tally.calls++;
    tally.ms += performance.now() - started;
  }
}

/** Ties calls to the request under way. One that a thread asks for would else belong to none. */
export function keepTrace(): <Value>(call: () => Value) => Value {
  const trace = traces.getStore();
  return (call) => trace === undefined ? call() : traces.run(trace, call);
}
