/** A real `cairn runner`, against a server in this process. `browser/runner.test.ts` has workerd. */
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { sql } from "drizzle-orm";
import { statusesOf } from "../support/client.ts";
import { isRunning } from "../support/file-tools.ts";
import { folderWith } from "../support/folders.ts";
import { until } from "../support/processes.ts";
import { fence, gate, reaching, startRunner } from "../support/runner.ts";
import { serveSite } from "../support/served.ts";
import { openSite } from "../support/site.ts";

const jobsOf = async (owner, { id }) => (await owner.json("GET", `/workflows/${id}/jobs`)).jobs;
const mark = (word) => `echo ${word} >> "$CAIRN_FOLDER/trace"`;

/** In place of waiting for them. */
function outliveLeases({ machine: { catalog } }) {
  return catalog.batch([
    catalog.run(sql`update jobs set touched_at = touched_at - 60000`),
    catalog.run(sql`update leases set expires_at = expires_at - 60000`),
  ]);
}

Deno.test("a runner", async (test) => {
  await using site = await serveSite({ variables: { CAIRN_LOG: "off" } });
  const { owner, origin } = site;
  using folder = folderWith({ trace: "" });
  const [served, other] = [await owner.workflow(), await owner.workflow()];
  const start = (workflows, options) =>
    startRunner(owner, origin, workflows, { cwd: folder.path, ...options });
  const textOf = async ({ output }) => (await owner.json("GET", `/objects/${output}`)).text;
  function trace() {
    const words = folder.read("trace").split("\n").filter(Boolean);
    folder.write("trace", "");
    return words;
  }
  async function run(script) {
    await served.save(script);
    return served.run();
  }

  await test.step("is refused a workflow beyond its token, and a token of another role", async () => {
    await served.save(fence("sh", mark("early")));
    assert.equal(statusesOf(await served.run()), "ready");
    const refusals = [
      [{ role: "runner", workflow: served.id }, /no workflow \w+, or this token does not reach/],
      [{ role: "editor" }, /403: A runner needs a token that an administrator made/],
    ];
    for (const [limits, message] of refusals) {
      const { token } = await owner.limited(limits);
      await using runner = await start([served, other], { token });
      const { code, stderr } = await runner.closed;
      assert.deepEqual([code, trace()], [1, []]);
      assert.match(stderr, message);
    }
  });

  await test.step("takes only named workflows' jobs, and none that has been edited since", async () => {
    await other.save(fence("sh", mark("other")));
    await other.run();
    // Each step that ends has the run carried on, which must not repeat the one that always runs.
    await run(fence("sh always=true", mark("first")) + fence("sh", mark("second")));
    await using runner = await start([served], { words: ["--once"] });
    const { code, stderr } = await runner.closed;
    assert.deepEqual([code, trace()], [0, ["first", "second"]], stderr);
    assert.deepEqual((await jobsOf(owner, other)).map(({ status }) => status), ["waiting"]);
    assert.deepEqual(readdirSync(runner.scratch.path), []);
  });

  const access = await owner.json("POST", "/tokens", { name: "Bench", role: "runner" });
  const env = { KEY: "hunter2hunter2" };
  await using runner = await start([served], { token: access.secret, env });
  await runner.printed(/Serving/);

  await test.step("hands files and tables both ways, and each row is a job", async () => {
    await served.upload("t.csv", "name\na b\n$(c)\n");
    const report = await run(
      'load "t.csv"\n' + fence("sh each=2 collect=said", 'echo "<$name>"') +
        fence(
          "sh inputs=t.csv outputs=big.csv",
          "head -n1 t.csv > big.csv; seq 200000 >> big.csv",
        ) +
        'load "big.csv"\nsummarise total=sum(name)\n',
    );
    assert.equal(statusesOf(report), "ran ran ran ran ran", JSON.stringify(report));
    const rows = await owner.rows(report.cells[1].output);
    assert.deepEqual(rows.map(({ said }) => said), ["<a b>", "<$(c)>"]);
    assert.deepEqual(await owner.rows(report.cells[4].output), [{ total: 200000 * 200001 / 2 }]);
  });

  await test.step("keeps its secrets and its token from the server", async () => {
    const { cells } = await run(
      fence("sh secrets=KEY", 'echo "$KEY" >&2; echo "${#KEY} $KEY $CAIRN_TOKEN."') +
        fence("sh env=CAIRN_TOKEN", "true"),
    );
    assert.equal(await textOf(cells[0]), "14 [secret KEY] .\n");
    assert.match(cells[1].error, /no variable CAIRN_TOKEN/);
    const found = await new Deno.Command("grep", { args: ["-r", env.KEY, site.data] }).output();
    assert.equal(found.code, 1);
  });

  await test.step("reports a failure, which blocks what follows and is not tried again", async () => {
    const report = await run(fence("sh", `${mark("bad")}; exit 3`) + fence("sh", mark("next")));
    assert.deepEqual([statusesOf(report), trace()], ["failed blocked", ["bad"]]);
    assert.match(report.cells[0].error, /\b3\b/);
  });

  await test.step("ends a cancelled step, with what it started", async () => {
    const report = run(
      fence("sh", `sh -c '${gate("cancel")}' &\nwait`) + fence("sh", mark("next")),
    );
    const pid = await reaching(runner, "cancel");
    await owner.json("DELETE", `${served.path}/run`);
    assert.match(statusesOf(await report), /^cancelled /);
    await until(() => !isRunning(pid));
    await until(async () => (await jobsOf(owner, served))[0].status === "cancelled");
    assert.deepEqual(trace(), []);
  });

  await test.step("keeps a result until the server is back", async () => {
    const report = run(fence("sh", `${mark("once")}; ${gate("away")}; echo kept`));
    await reaching(runner, "away");
    const { attempt } = await site.machine.catalog.get(
      sql`select attempt from jobs where status = 'running'`,
    );
    const ending = `/api/v1/runner/attempts/${attempt}/ending`;
    [ending, "/api/v1/runner/polls"].forEach((path) => site.unavailable.add(path));
    folder.write("away", "");
    await until(() => site.asked.includes(ending));
    await runner.printed(/Trying on/);
    site.unavailable.clear();
    assert.match(await textOf((await report).cells[0]), /^kept/);
    assert.deepEqual(trace(), ["once"]);
  });

  await test.step("ends its step and itself when its token is revoked", async () => {
    const report = run(fence("sh", gate("revoke")));
    const pid = await reaching(runner, "revoke");
    await owner.json("DELETE", `/tokens/${access.id}`);
    assert.deepEqual([(await runner.closed).code, isRunning(pid)], [1, false]);
    await outliveLeases(site);
    assert.equal(statusesOf(await report), "failed");
  });

  for (const [signal, cause] of [["SIGKILL", "went silent"], ["SIGTERM", "was stopped"]]) {
    await test.step(`that gets ${signal} fails its step, which a person must run again`, async () => {
      await using lost = await start([served], { name: "Lost" });
      await lost.printed(/Serving/);
      const report = run(fence("sh", `${mark("half")}; ${gate(signal)}`));
      const pid = await reaching(lost, signal);
      await until(async () => (await jobsOf(owner, served))[0].log !== "");
      await lost.stop(signal);
      await until(() => !isRunning(pid));
      await outliveLeases(site);
      const { cells: [{ status, error }] } = await report;
      assert.deepEqual([status, trace()], ["failed", ["half"]]);
      assert.match(error, new RegExp(`"Lost" ${cause}.*may have run in part`, "s"));
    });
  }
});

Deno.test("a Python job outlives two lost runners, and only its holder can end it", async () => {
  using site = await openSite({ variables: { CAIRN_LOG: "off" } });
  const workflow = await site.owner.workflow(fence("python environment=default", "1"));
  const runner = await site.owner.limited({ role: "runner", workflow: workflow.id });
  const poll = (name, working = []) =>
    runner.json("POST", "/runner/polls", {
      id: `runner_${name}`,
      name,
      workflows: [workflow.id],
      room: 1 - working.length,
      working,
    });
  const end = (attempt, result) => [
    "PUT",
    `/runner/attempts/${attempt}/ending`,
    { status: "ran", ms: 1, log: "", result },
  ];
  const foreign = await site.owner.workflow();
  const { hash } = await foreign.upload("private.txt", "another workflow's");
  assert.equal(statusesOf(await workflow.run()), "ready");

  for (const name of ["first", "second", "third"]) {
    const { take: [{ attempt, task: { key } }] } = await poll(name);
    assert.deepEqual((await poll("rival")).take, []);
    const result = { kind: "result", v: 1, key, outputs: {}, kinds: {}, messages: [] };
    await runner.problem(404, "GET", `/runner/attempts/${attempt}/objects/${hash}`);
    const naming = { ...result, outputs: { main: hash }, kinds: { main: "file" } };
    assert.match((await runner.problem(422, ...end(attempt, naming))).detail, /must be sent first/);
    await runner.problem(422, ...end(attempt, { ...result, key: hash }));

    await outliveLeases(site);
    await poll("rival");
    assert.deepEqual((await poll(name, [{ attempt }])).stop, [attempt]);
    await runner.problem(404, ...end(attempt, result));
  }
  assert.deepEqual((await poll("fourth")).take, []);
  const [{ status, problem }] = Object.values((await workflow.view()).attempts);
  assert.deepEqual([status, problem.message], [
    "failed",
    'The runner "third" went silent before this cell had ended.',
  ]);
});
