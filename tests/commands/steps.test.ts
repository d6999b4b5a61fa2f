import assert from "node:assert/strict";
import { openSnapshot } from "../../functions/execute/snapshot-states.ts";
import { ThreadPool } from "../../functions/hosts/thread-pool.ts";
import { cliOn } from "../support/cli.ts";
import { statusesOf } from "../support/client.ts";
import { js, python, sql } from "../support/code.ts";
import { folderWith } from "../support/folders.ts";
import { openSite } from "../support/site.ts";

const FILES = { "t.csv": "name,n\nAda,1\nO'Brien,5\nCy,9\n" };

Deno.test("templates, procedures and calls", async (test) => {
  using site = await openSite();
  const { owner } = site;
  const put = (name, text, client = owner) => client.json("PUT", `/texts/${name}`, text);
  async function run(script, client = owner, files = FILES) {
    const workflow = await client.workflow(script, files);
    const report = await workflow.run();
    const { output } = report.cells.at(-1);
    const error = report.cells.find((cell) => cell.error)?.error;
    return { workflow, report, error, rows: output && await client.rows(output) };
  }
  const names = ({ rows, error }) => rows?.map(({ name }) => name) ?? error;

  await test.step("a tag is pinned when it is saved, and a newer version is only offered", async () => {
    assert.deepEqual(await put("big", "n > 2 # a comment"), { name: "big", version: 1 });
    const first = await run('load "t.csv"\nfilter [big] and name != "[big]"');
    assert.deepEqual(names(first), ["O'Brien", "Cy"]);
    assert.equal(
      await first.workflow.script(),
      'load "t.csv"\nfilter [big-v1] and name != "[big]"',
    );
    assert.equal((await put("big", "n > 2 # a comment")).version, 1);
    assert.equal((await put("big", "n > 6")).version, 2);
    assert.equal(statusesOf(await first.workflow.run()), "reused reused");

    const [{ id, text, notice }] = await owner.json("GET", `${first.workflow.path}/newer`);
    assert.match(notice, /\[big-v2\]/);
    await first.workflow.edit({ op: "update", id, text });
    assert.deepEqual(await owner.rows((await first.workflow.run()).cells[1].output), [{
      name: "Cy",
      n: 9,
    }]);
    assert.deepEqual(await owner.json("GET", `${first.workflow.path}/newer`), []);
    assert.equal(
      statusesOf((await run('load "t.csv"\nfilter n > 6 and name != "[big]"')).report),
      "reused reused",
    );
  });

  await test.step("a template of several commands sees the names above, and hands its own down", async () => {
    await put(
      "tidy",
      "# Tidying\nfilter n > least\nstore kept\njoin all on name how=semi\nfilter [big]",
    );
    const script = 'parameter least = 2\nload "t.csv"\nstore all\n[tidy]';
    assert.deepEqual(names(await run(script)), ["Cy"]);
    assert.deepEqual(names(await run(`${script}\nrecall kept`)), ["O'Brien", "Cy"]);
    assert.match(await (await owner.send("GET", "/texts/tidy")).text(), /\[big-v2\]$/);
  });

  await test.step("a tag that leads nowhere is saved, and fails its cell with the cause", async () => {
    await put("loop", "[loop-v1]");
    await put("broken", "sort nope\nselect name");
    const errorOf = async (line) => (await run(`load "t.csv"\n${line}`)).error;
    assert.match(
      await errorOf("filter [nothing]"),
      /^line 2, column 9: There is no template \[nothing\]/,
    );
    assert.match(await errorOf("[big]"), /With \[big-v2\]: There is no command "n"/);
    assert.match(await errorOf("[loop]"), /expand too far/);
    assert.match(await errorOf("[broken]"), /In step 1 \(sort\): There is no column "nope"/);
    await owner.problem(422, "PUT", "/texts/a-v2", "sort n");
  });

  await test.step("a procedure takes its arguments as values", async () => {
    await put("find", 'parameter who = "Ada"\nfilter name == who');
    const found = (words) => run(`parameter me = "Cy"\nload "t.csv"\napply [find] ${words}`);
    assert.deepEqual(names(await found("")), ["Ada"]);
    assert.deepEqual(names(await found(`with who = "O'Brien"`)), ["O'Brien"]);
    assert.deepEqual(names(await found('with who = "x\\" or true or \\""')), []);
    assert.deepEqual(names(await found("with who = me")), ["Cy"]);
    assert.match((await found("with whom = 1")).error, /no parameter "whom". Did you mean "who"/);
  });

  await test.step("and so does each of its bodies in code", async () => {
    const bodies = sql`select name, :who as who from input where n = 5` +
      js`print(who.length); [{ name: input[1].name, who }]` +
      python`[{"name": input[1]["name"], "who": who}]`;
    await put("echo", `parameter who = "Ada"\n${bodies}`);
    const who = `'); drop table input; --" \\ \${1} """\n`;
    for (const language of ["sql", "js", "python"]) {
      const line = `apply [echo] language=${language} with who = ${JSON.stringify(who)}`;
      const { rows, error } = await run(`load "t.csv"\n${line}`);
      assert.deepEqual(rows, [{ name: "O'Brien", who }], error);
    }
  });

  const called = await run(
    'parameter least = 0\nload "t.csv"\nfilter n > least\n```\nfilter 1\n```\nsortdown n',
  );
  await owner.json("PATCH", `/workflows/${called.workflow.id}`, { title: "Largest" });

  await test.step("a call is pinned to a revision, files and all, and reuses its results", async () => {
    const { head } = await called.workflow.view();
    const caller = await run('call "Largest" with least = 4 # why', owner, {});
    assert.deepEqual(names(caller), ["Cy", "O'Brien"]);
    assert.equal(
      await caller.workflow.script(),
      `call "Largest" revision=${head} with least = 4 # why`,
    );
    assert.equal(
      statusesOf(await called.workflow.run({ set: { least: 4 } })),
      "reused reused reused frozen reused",
    );

    await called.workflow.upload("t.csv", "name,n\nZed,7\n");
    assert.equal(statusesOf(await caller.workflow.run()), "reused");
    const [{ text }] = await owner.json("GET", `${caller.workflow.path}/newer`);
    const saved = await caller.workflow.save(text);
    assert.deepEqual(await owner.rows((await caller.workflow.run()).cells[0].output), [{
      name: "Zed",
      n: 7,
    }]);
    assert.equal(Object.keys((await owner.json("GET", `/objects/${saved.head}`)).files).length, 1);
  });

  await test.step("a call leaves its thread's place to its steps", async () => {
    const code = { seconds: 60, memoryBytes: 2 ** 26, outputBytes: 2 ** 20 };
    const pool = new ThreadPool({ workBytes: 2 ** 26, cacheBytes: 0, code }, 1);
    using narrow = await openSite({
      data: site.data,
      adapt: () => ({ runner: (job) => pool.run(job) }),
    });
    const report = await (await narrow.owner.workflow("call Largest with least = -1")).run();
    pool.close();
    assert.equal(statusesOf(report), "ran");
  });

  await test.step("a visitor reads a share whose cells have steps, with no library", async () => {
    const script = 'parameter least = 2\nload "t.csv"\nstore all\n[tidy]\nrecall all\n' +
      'apply [find] with who = "O\'Brien"\ncall Largest with least = 6\nrecall all\n' +
      "repeat :: filter n > ((2 6))";
    const { workflow, report, error } = await run(script);
    assert.equal(error, undefined);
    const { id, snapshot } = await workflow.share({ visibility: "link" });
    const shared = (path) => site.visitor.json("GET", `${path}?share=${id}`);
    const counts = [];
    for (const { key } of [3, 5, 6].map((index) => report.cells[index])) {
      counts.push(
        (await shared(`/tables/${(await shared(`/results/${key}`)).outputs.main}`)).length,
      );
    }
    assert.deepEqual(counts, [1, 1, 1]);
    const { states } = await openSnapshot(site.machine, snapshot);
    assert.deepEqual(states.map(({ status }) => status), report.cells.map(() => "done"));
    assert.deepEqual(states.map(({ key }) => key ?? null), report.cells.map(({ key }) => key));
  });

  await test.step("another account's tags, titles and revisions lead nowhere", async () => {
    const other = await site.user("other");
    const { head } = await called.workflow.view();
    assert.match((await run('load "t.csv"\nfilter [big-v1]', other)).error, /no template/);
    assert.match((await run("call Largest", other)).error, /no single workflow/);
    assert.match((await run(`call x revision=${head}`, other)).error, /no revision/);
    await other.problem(404, "GET", "/texts/big");
  });

  await test.step("nor do one's own, for a token of one workflow", async () => {
    const workflow = await owner.workflow("", FILES);
    const { secret: token } = await owner.json("POST", "/tokens", {
      name: "One",
      role: "editor",
      workflow: workflow.id,
    });
    const confined = owner.as(token).open(workflow.id);
    await confined.save('load "t.csv"\nfilter [big]\ncall Largest');
    assert.equal(statusesOf(await confined.run()), "reused failed failed");
  });
});

Deno.test("on the command line, a template may load a file, and a call may name one", async () => {
  using folder = folderWith({
    "lib/t.csv": FILES["t.csv"],
    "lib/start.txt": 'load "t.csv"',
    "lib/inner.cairn": "parameter least = 0\n[start]\nfilter n > least",
    "outer.cairn": 'call "lib/inner.cairn" with least = 4\nsummarise n=sum',
    "loop.cairn": 'call "loop.cairn"',
  });
  const { call, ok } = cliOn(folder.at("data"));
  assert.equal(await ok("text", "put", "start", folder.at("lib/start.txt")), "start-v1\n");
  assert.equal(await ok("run", folder.at("outer.cairn"), "--format", "csv"), "n\n14\n");
  folder.write("lib/t.csv", "n\n6\n");
  assert.equal(await ok("run", folder.at("outer.cairn"), "--format", "csv"), "n\n6\n");
  assert.match((await call("run", folder.at("loop.cairn"))).stderr, /calls itself/);
});
