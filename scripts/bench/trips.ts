/** How many catalog requests, one after another, an unchanged workflow of 100 cells needs. */
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { Cairn } from "../../client/client.ts";
import { milliseconds, printTable } from "./figures.ts";
import { scratchFolder } from "./flights.ts";
import { startHrana, startServer } from "./hosts.ts";

const DELAY_MS = 30;

using folder = scratchFolder();
await using catalog = startHrana(join(folder.path, "catalog.db"));
const env = { CAIRN_CATALOG_URL: catalog.url };
await using first = await startServer({ env });
const { token } = await first.signIn();
const steps = Array.from({ length: 99 }, (_, index) => `calculate n = n + ${index + 1}`);
const script = ['load "t.csv"', ...steps].join("\n");
const { workflow } = await new Cairn(first.origin, token).create("Long", script);
await new Cairn(first.origin, token).branch(workflow).upload("t.csv", "n\n1\n2\n");
await new Cairn(first.origin, token).branch(workflow).run();

const USES: Record<string, (cairn: Cairn) => Promise<number>> = {
  async Opening(cairn) {
    const view = await cairn.request(`/workflows/${workflow}/branches/main`);
    return (await view.json()).results.length;
  },
  async "Running again"(cairn) {
    const { cells } = await cairn.branch(workflow).run();
    return cells.filter(({ status }) => status === "reused").length;
  },
};

const rows: string[][] = [];
for (const [name, use] of Object.entries(USES)) {
  catalog.intercept = () => {};
  // A new instance has nothing in its caches.
  await using host = await startServer({ env });
  let requests = 0;
  let deepest = 0;
  catalog.intercept = async () => {
    requests++;
    const depth = deepest + 1;
    await pause(DELAY_MS);
    deepest = Math.max(deepest, depth);
  };
  const started = performance.now();
  if (await use(new Cairn(host.origin, token)) !== 100) {
    throw new Error(`${name} did not find all the results.`);
  }
  rows.push([name, String(deepest), String(requests), milliseconds(performance.now() - started)]);
}
printTable(`100 unchanged cells on a new instance, with ${DELAY_MS} ms added to each request`, [
  ["", "Sequential round trips", "Catalog requests", "Time"],
  ...rows,
]);
