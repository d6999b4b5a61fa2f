import assert from "node:assert/strict";
import { leases } from "../../db/schema.ts";
import { drainable } from "../../functions/hosts/draining.ts";
import { Client, statusesOf } from "../support/client.ts";
import { openSite } from "../support/site.ts";

/** A run whose `filter` waits to be let go, or stopped, on an instance that can be drained. */
async function midRun() {
  const site = await openSite();
  const reached = Promise.withResolvers();
  const released = Promise.withResolvers();
  const { handler, drain } = drainable({
    ...site.machine,
    async runner(job) {
      if (job.task.action.command === "filter") {
        job.signal.addEventListener("abort", () => released.reject(job.signal.reason));
        reached.resolve();
        await released.promise;
      }
      return site.machine.runner(job);
    },
  });
  const workflow = await site.owner.workflow('load "t.csv"\nfilter n > 1\nsummarise n=sum', {
    "t.csv": "n\n1\n2\n",
  });
  const running = new Client(handler, site.owner.origin, site.owner.token).open(workflow.id).run();
  await reached.promise;
  return { ...site, workflow, running, drain, release: released.resolve };
}

Deno.test("a server that is stopping waits for a run, even one that no connection waits for", async () => {
  using test = await midRun();
  const drained = test.drain(Promise.resolve(), 600_000);
  setTimeout(test.release, 20);
  assert.deepEqual(await drained, { declined: 0 });
  assert.equal((await test.workflow.view()).results.length, 3);
  assert.equal(statusesOf(await test.running), "ran ran ran");
});

Deno.test("a cell that outlasts the grace is left ready, with its lease free", async () => {
  using test = await midRun();
  assert.deepEqual(await test.drain(Promise.resolve(), 1), { declined: 1 });
  const report = await test.running;
  assert.equal(statusesOf(report), "ran ready waiting");
  assert.match(report.cells[1].error, /The server was stopped/);
  assert.deepEqual(await test.machine.catalog.select().from(leases), []);
  assert.equal(statusesOf(await test.workflow.run()), "reused ran ran");
});
