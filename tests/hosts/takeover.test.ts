import assert from "node:assert/strict";
import { statusesOf } from "../support/client.ts";
import { folderWith } from "../support/folders.ts";
import { startServer } from "../support/processes.ts";

const ROWS = 600_000;
const FILES = { "n.csv": `n\n${Array.from({ length: ROWS }, (_, row) => row).join("\n")}` };

/** Its second cell takes seconds, which leaves time to interrupt it. */
const SCRIPT = `load "n.csv"
calculate digits = length(match(union("n", n), "[0-9]+"))
summarise total = sum(n), digits = sum(digits)`;

const ANSWER = [{
  total: ROWS * (ROWS - 1) / 2,
  digits: 10 + 180 + 2700 + 36e3 + 450e3 + 6 * 500e3,
}];

async function untilSecondCellIsUnderWay(events) {
  for (let running = 0;;) {
    const { value } = await events.next();
    running += value.type === "running" ? 1 : 0;
    if (running === 2 && value.type === "progress") {
      return;
    }
  }
}

Deno.test("a run whose server is killed is finished by another instance", async () => {
  using folder = folderWith();
  const shared = { data: folder.path, env: { CAIRN_LEASE_SECONDS: "2" } };
  await using first = await startServer({ ...shared, runtime: "deno" });
  await using second = await startServer({ ...shared, runtime: "bun" });
  const workflow = await (await first.signIn()).workflow(SCRIPT, FILES);
  const survivor = await second.signIn();

  const events = await workflow.events();
  await untilSecondCellIsUnderWay(events);
  await first.stop("SIGKILL");
  await assert.rejects(Array.fromAsync(events));

  const report = await survivor.open(workflow.id).run();
  assert.equal(statusesOf(report), "reused ran ran");
  assert.deepEqual(await survivor.rows(report.cells[2].output), ANSWER);
});

for (const runtime of ["deno", "bun"]) {
  Deno.test(`on ${runtime}, a cell on its thread is seen running, and can be cancelled`, async () => {
    await using server = await startServer({ runtime });
    const owner = await server.signIn();
    const workflow = await owner.workflow(SCRIPT, FILES);
    const events = await workflow.events();
    await untilSecondCellIsUnderWay(events);

    assert.deepEqual(Object.values((await workflow.view()).attempts), [{ status: "running" }]);
    await owner.json("DELETE", `${workflow.path}/run`);
    assert.equal(statusesOf((await Array.fromAsync(events)).at(-1)), "ran cancelled cancelled");
    assert.deepEqual(Object.values((await workflow.view()).attempts), [{ status: "cancelled" }]);

    await workflow.save('load "n.csv"\nsummarise rows=len');
    assert.equal(statusesOf(await workflow.run()), "reused ran");
  });
}
