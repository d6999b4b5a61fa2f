import assert from "node:assert/strict";
import { statusesOf } from "../support/client.ts";
import { openSite } from "../support/site.ts";

const FILES = { "t.csv": "g,x\na,1\nb,5\na,9\n" };
const SCRIPT = 'load "t.csv"\nfilter x > 2\ngroup by g :: summarise x=sum\nsortdown x';

/** A workflow that has run once, on a site that lists what its runner is asked to compute. */
async function afterOneRun(script = SCRIPT) {
  const executed = [];
  const site = await openSite({
    adapt: ({ runner }) => ({
      runner(job) {
        executed.push(job.task.action.command);
        return runner(job);
      },
    }),
  });
  const workflow = await site.owner.workflow(script, FILES);
  assert.deepEqual(executed, [], "saving runs nothing");
  const first = await workflow.run();
  async function rerun(text, options) {
    executed.length = 0;
    await (text && workflow.save(text));
    const report = await workflow.run(options);
    return {
      ...report,
      executed: [...executed],
      rows: () => site.owner.rows(report.cells.at(-1).output),
    };
  }
  return { ...site, workflow, first, executed, rerun };
}

Deno.test("a second run executes nothing, and gives the same snapshot", async () => {
  using test = await afterOneRun();
  assert.equal(statusesOf(test.first), "ran ran ran ran");
  const again = await test.rerun();
  assert.deepEqual([again.executed, again.snapshot], [[], test.first.snapshot]);
  assert.equal(statusesOf(again), "reused reused reused reused");
});

Deno.test("a changed comment, spacing or prose executes nothing", async () => {
  using test = await afterOneRun();
  const { executed } = await test.rerun(`# Title\n${SCRIPT.replace("x > 2", "x>2  # why")}`);
  assert.deepEqual(executed, []);
});

Deno.test("a changed literal executes its cell and those below; changing it back, none", async () => {
  using test = await afterOneRun();
  const changed = await test.rerun(SCRIPT.replace("> 2", "> 0"));
  assert.deepEqual(changed.executed, ["filter", "group by", "sortdown"]);
  assert.deepEqual(await changed.rows(), [{ g: "a", x: 10 }, { g: "b", x: 5 }]);
  assert.deepEqual((await test.rerun(SCRIPT)).executed, []);
});

Deno.test("an edit that leaves a cell's output equal executes that cell alone", async () => {
  using test = await afterOneRun();
  assert.deepEqual((await test.rerun(SCRIPT.replace("> 2", ">= 5"))).executed, ["filter"]);
  await test.workflow.upload("t.csv", "g;x\r\na;1\r\nb;5\r\na;9\r\n");
  assert.deepEqual((await test.rerun()).executed, ["load"]);
});

Deno.test("a failing cell blocks only its dependants, whose output returns once it is mended", async () => {
  const script = 'load "t.csv"\nstore t\nfilter x > 2\nsort g\nrecall t\nsummarise x=max';
  using test = await afterOneRun(script);
  const broken = await test.rerun(script.replace("x > 2", "y > 2").replace("max", "min"));
  assert.equal(statusesOf(broken), "reused inert failed blocked inert ran");
  assert.match(broken.cells[2].error, /^line 3, column 8: There is no column or parameter "y"/);
  assert.equal(broken.cells[3].output, null);
  assert.deepEqual((await test.rerun()).executed, ["filter"], "a failure is not kept");

  const mended = await test.rerun(script);
  assert.deepEqual([mended.executed, mended.cells[3].output], [[], test.first.cells[3].output]);
});

Deno.test("a frozen cell runs only when asked, and the cells below never see it", async () => {
  using test = await afterOneRun('load "t.csv"\n```\nfilter x > 2\n```\nsummarise rows=len');
  assert.equal(statusesOf(test.first), "ran frozen ran");
  const asked = await test.rerun(undefined, { frozen: [test.first.cells[1].id] });
  assert.equal(statusesOf(asked), "reused ran reused");
  assert.deepEqual(await asked.rows(), [{ rows: 3 }]);
});

Deno.test("results are reused across one account's workflows, and not across accounts", async () => {
  using test = await afterOneRun();
  const run = async (client) => statusesOf(await (await client.workflow(SCRIPT, FILES)).run());
  assert.equal(await run(test.owner), "reused reused reused reused");
  assert.equal(await run(await test.user("other")), "ran ran ran ran");
});

Deno.test("concurrent runs execute each key once", async () => {
  using test = await afterOneRun("# Empty");
  await test.workflow.save(SCRIPT);
  const reports = await Promise.all(Array.from({ length: 6 }, () => test.workflow.run()));
  assert.deepEqual(test.executed, ["load", "filter", "group by", "sortdown"]);
  assert.equal(
    reports.flatMap(({ cells }) => cells).filter(({ status }) => status === "ran").length,
    4,
  );
  assert.equal(new Set(reports.map(({ snapshot }) => snapshot)).size, 1);
});

Deno.test("a cell that cannot fit the host's memory says so before it starts", async () => {
  using site = await openSite({ variables: { CAIRN_MEMORY_MB: "1" } });
  const files = { "n.csv": `n\n${"2\n1\n".repeat(50_000)}` };
  const { cells } = await (await site.owner.workflow('load "n.csv"\nsort n', files)).run();
  assert.match(cells[1].error, /needs about \d+ MB of memory, and this host gives a cell 1 MB/);
});

Deno.test("a value set for one run keeps its zeros, and leaves the branch alone", async () => {
  const script = 'parameter zip = 10001\nload "t.csv"\nfilter 1\ncalculate z = zip\nselect z';
  using test = await afterOneRun(script);
  assert.deepEqual(await (await test.rerun("", { set: { zip: "00501" } })).rows(), [{
    z: "00501",
  }]);
  assert.deepEqual(await (await test.rerun()).rows(), [{ z: 10001 }]);
});
