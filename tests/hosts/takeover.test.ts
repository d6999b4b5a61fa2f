/** The cells here never end by themselves, so no interruption can come too late. */
import assert from "node:assert/strict";
import { statusesOf } from "../support/client.ts";
import { js } from "../support/code.ts";
import { folderWith } from "../support/folders.ts";
import { startServer, until } from "../support/processes.ts";
import { serve } from "../support/served.ts";
import { numbers, sumOf } from "../support/stores.ts";

const ROWS = 70_000;
const FILES = { "t.csv": numbers(3, ROWS) };

/** The types of a run's events, up to the start of its cell of this number. */
async function untilCell(events, number) {
  const types = [];
  while (types.filter((type) => type === "running").length < number) {
    types.push((await events.next()).value.type);
  }
  return types;
}

Deno.test("two instances on one data folder", async (test) => {
  using folder = folderWith();
  const env = { CAIRN_LEASE_SECONDS: "2", CAIRN_FETCH_ALLOW: "127.0.0.1" };
  await using first = await startServer({ data: folder.path, env, runtime: "deno" });
  await using second = await startServer({ data: folder.path, env, runtime: "bun" });
  const owners = { deno: await first.signIn(), bun: await second.signIn() };

  for (const [runtime, owner] of Object.entries(owners)) {
    await test.step(`on ${runtime}, a cell on its thread is seen running, and can be cancelled`, async () => {
      const start = `load "t.csv"\ncalculate ${runtime} = n + 1\n`;
      const workflow = await owner.workflow(
        `${start}${js`while (true); input`}\nsummarise n=sum`,
        FILES,
      );
      const attempts = async () => Object.values((await workflow.view()).attempts);
      const events = await workflow.events();
      assert.ok((await untilCell(events, 3)).includes("progress"));
      await until(async () => (await attempts())[0]?.status === "running");

      await owner.json("DELETE", `${workflow.path}/run`);
      assert.match(statusesOf((await Array.fromAsync(events)).at(-1)), / ran cancelled cancelled$/);
      assert.deepEqual(await attempts(), [{ status: "cancelled" }]);

      await workflow.save(`${start}summarise rows=len`);
      assert.equal(statusesOf(await workflow.run()), "reused reused ran");
    });
  }

  await test.step("a run whose server is killed is finished by the other", async () => {
    const asked = Promise.withResolvers();
    const killed = Promise.withResolvers();
    await using source = serve(async () => {
      asked.resolve();
      await killed.promise;
      return new Response("n,x\n0,5\n", { headers: { "Content-Type": "text/csv" } });
    });
    const workflow = await owners.deno.workflow(
      `load "t.csv"\nstore t\nload "${source.origin}/more.csv"\nappend t\nsummarise x=sum`,
      FILES,
    );
    const events = await workflow.events();
    await asked.promise;
    await first.stop("SIGKILL");
    killed.resolve();
    await assert.rejects(Array.fromAsync(events));

    const report = await owners.bun.open(workflow.id).run();
    assert.equal(statusesOf(report), "reused inert ran ran ran");
    assert.deepEqual(await owners.bun.rows(report.cells[4].output), [{ x: sumOf(3, ROWS) + 5 }]);
  });
});
