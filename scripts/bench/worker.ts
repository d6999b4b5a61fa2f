/** A million rows on workerd, with the isolate's memory sampled through its inspector. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { megabytes, milliseconds, printTable } from "./figures.ts";
import {
  checkAnswer,
  type Rows,
  scratchFolder,
  STREAMING,
  streamingAnswer,
  writeFlights,
} from "./flights.ts";
import { clientOf, startWorker } from "./hosts.ts";

type Usage = { usedSize: number; backingStorageSize: number };

const SAMPLE_MS = 10;
const LONGEST_MS = 120_000;

/** Gives a function that ends the sampling. Garbage counts until it is collected. */
async function sampleMemory(address: string): Promise<() => Usage[]> {
  // Wrangler asks a debugger for its origin. `headers` is Deno's own option, which the DOM's types lack.
  const options = { headers: { Origin: "http://127.0.0.1" } };
  const socket: WebSocket = Reflect.construct(WebSocket, [address, options]);
  await new Promise((resolve, reject) =>
    Object.assign(socket, { onopen: resolve, onerror: reject })
  );
  const samples: Usage[] = [];
  let id = 0;
  socket.onmessage = ({ data }) => {
    const { result } = JSON.parse(data);
    samples.push(...result?.usedSize ? [result] : []);
  };
  const ask = () => socket.send(JSON.stringify({ id: ++id, method: "Runtime.getHeapUsage" }));
  const timer = setInterval(ask, SAMPLE_MS);
  return () => {
    clearInterval(timer);
    socket.close();
    return samples;
  };
}

using folder = scratchFolder();
await writeFlights(folder.path);
await using host = await startWorker();
const cairn = await clientOf(host);
const branch = await cairn.create("Flights", STREAMING);
const stop = await sampleMemory(host.inspector);
await branch.upload("flights.csv", readFileSync(join(folder.path, "flights.csv")));
const started = performance.now();
const stalled = pause(LONGEST_MS, undefined, { ref: false })
  .then(() => Promise.reject(new Error("workerd has stalled; see docs/benchmark.md.")));
const { cells } = await Promise.race([branch.run(), stalled]);
const ms = performance.now() - started;
const samples = stop();
const answer: Rows = JSON.parse(JSON.stringify(await cairn.rows(cells.at(-1)?.output ?? "")));
checkAnswer("workerd", answer, await streamingAnswer(folder.path));

const sum = ({ usedSize, backingStorageSize }: Usage) => usedSize + backingStorageSize;
const [peak] = samples.toSorted((one, other) => sum(other) - sum(one));
// The inspector answers only when the isolate is free, and then gives all who waited one reading.
const readings = new Set(samples.map(({ backingStorageSize }) => backingStorageSize)).size;
printTable(`load → filter → calculate → summarise on workerd, peak of ${readings} readings`, [
  ["", "Time", "Heap", "Buffers", "Together"],
  [
    "A million flights",
    milliseconds(ms),
    ...[peak.usedSize, peak.backingStorageSize, sum(peak)].map(megabytes),
  ],
]);
