/** Gives up two cells that would never end. Deno can exit only once their threads have stopped. */
import { ThreadPool } from "../../functions/hosts/thread-pool.ts";

const cancelling = new AbortController();

// Cancelling must find the engine at work.
globalThis.Worker = class extends Worker {
  constructor(...given) {
    super(...given);
    this.addEventListener("message", ({ data }) => data.isWorking && cancelling.abort("cancelled"));
  }
};

async function run(code, seconds, signal) {
  const limits = { seconds, memoryBytes: 2 ** 26, outputBytes: 2 ** 20 };
  const pool = new ThreadPool({ workBytes: 2 ** 26, cacheBytes: 0, code: limits }, 1);
  const task = { action: { command: "js", args: { code }, inputs: {} }, key: "0".repeat(64) };
  console.log(await pool.run({ task, signal }).catch((error) => error.message ?? error));
}

await run("while (true);", 3600, cancelling.signal);
// One step of the engine.
await run("Array.prototype.indexOf.call({ length: 2 ** 52 }, 1)", 0.1, AbortSignal.any([]));
