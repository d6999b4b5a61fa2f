import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import process from "node:process";
import { promisify } from "node:util";
import { Meter } from "../../functions/sandbox/limits.ts";
import { findPandas } from "../../scripts/pandas.ts";
import { fence, js, python, runOn, sql } from "../support/code.ts";
import { openSite } from "../support/site.ts";

const trusted = fence("python environment=default");
const CAIRN_PYTHON_ENVIRONMENTS = `default=${findPandas()}`;
const FOR_EVER = "with recursive n(i) as (select 1 union all select i + 1 from n)";

async function assertEnds(site, pattern, scripts) {
  for (const script of scripts) {
    assert.match((await runOn(site, script)).errors.join() || "It did not fail.", pattern, script);
  }
}

Deno.test("an endless loop ends its cell, and the host goes on", async () => {
  const variables = { CAIRN_CODE_SECONDS: 0.3, CAIRN_PYTHON_ENVIRONMENTS };
  using site = await openSite({ variables });
  await assertEnds(site, /stopped at its time limit of 0.3 s/, [
    sql`${FOR_EVER} select count(*) from n`,
    js`while (true) try { while (true); } catch {}`,
    js`const again = () => Promise.resolve().then(() => void again()); again(); 1`,
    js`/(a+)+b/.test("a".repeat(60))`,
    python`while True: pass`,
    trusted`while True: pass`,
  ]);
  assert.deepEqual(await (await runOn(site, sql`select 1 as a`)).output(), [{ a: 1 }]);
});

Deno.test("others are answered while a loop runs, and cancelling ends it", async () => {
  // Python has a process of its own, so it needs no thread.
  for (const [script, threads] of [[js`while (true);`, true], [python`while True: pass`, false]]) {
    using site = await openSite({ variables: { CAIRN_CODE_SECONDS: 120 }, threads });
    const workflow = await site.owner.workflow(script);
    const events = await workflow.events();
    while ((await events.next()).value.type !== "running");
    assert.equal(await (await runOn(site, "parameter answer = 42")).output(), 42);
    await site.owner.json("DELETE", `${workflow.path}/run`);
    assert.equal((await Array.fromAsync(events)).at(-1).cells[0].status, "cancelled");
  }
});

Deno.test("a cell that is cancelled, or stuck in one step, lets go of its core", async () => {
  const words = ["run", "-A", `${import.meta.dirname}/abandoned.ts`];
  const options = { timeout: 120_000, killSignal: "SIGKILL" };
  const { stdout } = await promisify(execFile)(process.execPath, words, options);
  assert.equal(stdout, "cancelled\nThis cell was stopped at its time limit of 0.1 s.\n");
});

Deno.test("memory, output, prints and depth are bounded", async (test) => {
  const variables = {
    CAIRN_CODE_MEMORY_MB: 64,
    CAIRN_CODE_OUTPUT_MB: 2,
    CAIRN_PYTHON_ENVIRONMENTS,
  };
  using site = await openSite({ variables });
  await test.step("memory", () =>
    assertEnds(site, /needs more than its 64 MB of memory/, [
      sql`${FOR_EVER} select printf('%9999d', i) as a from n order by a desc`,
      sql`select length(hex(zeroblob(200000000)))`,
      js`new Uint8Array(2 ** 30)`,
      js`const all = []; while (true) try { all.push("x".repeat(9999) + all.length) } catch {}`,
      python`bytearray(2**30)`,
      trusted`bytearray(2**30)`,
    ]));
  await test.step("a size that 32 bits cannot hold", () =>
    assertEnds(site, /nothing in it can have 2\*\*31 items/, [python`bytearray(3 * 10**9)`]));
  await test.step("output", () =>
    assertEnds(site, /output is larger than 2 MB/, [
      sql`${FOR_EVER} select i from n`,
      js`"x".repeat(3e6)`,
      python`"x" * 3_000_000`,
      trusted`files.write("a", "x" * 3_000_000)`,
    ]));
  await test.step("prints", () =>
    assertEnds(site, /printed more than a million characters/, [
      js`while (true) print("x".repeat(999))`,
      python`while True: print("x" * 999)`,
    ]));
  await test.step("things shown", () =>
    assertEnds(site, /more than 200 things/, [
      js`while (true) show(1)`,
      trusted`while True: show(1)`,
    ]));
  await test.step("depth", () =>
    assertEnds(site, /nest too deeply/, [
      js`const f = () => f() + 1; f()`,
      js`JSON.parse("[".repeat(1e6))`,
      trusted`def f(): f()${"\n"}f()`,
    ]));
});

Deno.test("where the clock stands still, as on Workers, steps stand in for time", () => {
  performance.now = () => 7;
  try {
    const meter = new Meter({ seconds: 2 }, 100, () => false);
    meter.resume();
    assert.equal(Array.from({ length: 300 }, () => meter.tick()).indexOf(true), 200);
  } finally {
    delete performance.now;
  }
});
