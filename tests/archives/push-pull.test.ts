import assert from "node:assert/strict";
import { listen } from "../../functions/hosts/deno.ts";
import { handlerFor } from "../../functions/hosts/site.ts";
import { cliOn } from "../support/cli.ts";
import { statusesOf } from "../support/client.ts";
import { folderWith } from "../support/folders.ts";
import { openSite } from "../support/site.ts";
import { assertSound, numbers, SUMMING, SUMS } from "../support/stores.ts";

Deno.test("push and pull", async (test) => {
  using site = await openSite();
  const server = listen(handlerFor(site.machine), { hostname: "127.0.0.1", port: 0 });
  await using _ = { [Symbol.asyncDispose]: server.stop };
  const origin = `http://127.0.0.1:${server.port}`;
  const ada = await site.user("ada");
  using folder = folderWith({
    "a/w.cairn": SUMMING,
    "a/t.csv": numbers(),
    "b/.keep": "",
    "c/.keep": "",
  });
  const [here, there] = ["a", "b"].map((name) =>
    cliOn(folder.at(`${name}/.cairn`), { CAIRN_TOKEN: ada.token })
  );
  const [file, copy] = [folder.at("a/w.cairn"), folder.at("b/w.cairn")];
  const outcome = ({ objects, branches: [{ move }] }) => [objects, move];
  let address;
  let workflow;

  await test.step("the first push makes the workflow, and the server runs it for itself", async () => {
    await here.ok("run", file);
    assert.match((await here.call("push", file)).stderr, /has no server yet/);
    const refused = await here.call("push", file, origin, "--token", "cairn_wrong");
    assert.deepEqual([refused.code, /answered 401/.test(refused.stderr)], [1, true]);
    const receipt = await here.json("push", file, origin);
    // A revision, three cells and a file.
    assert.deepEqual(outcome(receipt), [5, "created"]);
    address = receipt.workflow;
    workflow = ada.open(receipt.id);
    const report = await workflow.run();
    assert.deepEqual([statusesOf(report), await ada.rows(report.cells[2].output)], [
      "ran ran ran",
      SUMS,
    ]);
  });

  await test.step("later ones send only what is missing", async () => {
    assert.deepEqual(outcome(await here.json("push", file)), [0, "unchanged"]);
    folder.write("a/w.cairn", `${SUMMING}sort x\n`);
    assert.deepEqual(outcome(await here.json("push", file)), [2, "moved"]);
    assert.equal(await workflow.script(), `${SUMMING}sort x\n`);
  });

  await test.step("a pull writes the text and its files, and later gets only what is new", async () => {
    await there.ok("pull", copy, address);
    assert.deepEqual([folder.read("b/w.cairn"), folder.read("b/t.csv")], [
      `${SUMMING}sort x\n`,
      numbers(),
    ]);
    await workflow.upload("unread.txt", "kept");
    await workflow.upload("t.csv", numbers(5));
    assert.deepEqual(outcome(await here.json("push", file)), [0, "ahead"]);
    assert.deepEqual(outcome(await there.json("pull", copy)), [4, "moved"]);
    assert.equal(folder.read("b/t.csv"), numbers(5));
    await there.ok("run", copy);
    assert.deepEqual(outcome(await there.json("pull", copy)), [0, "unchanged"]);
    folder.write("b/w.cairn", `# From b\n${SUMMING}`);
    assert.deepEqual(outcome(await there.json("pull", copy)), [0, "ahead"]);
    assert.deepEqual(outcome(await there.json("push", copy)), [2, "moved"]);
    const { files } = await ada.json("GET", `/objects/${(await workflow.view()).head}`);
    assert.deepEqual(Object.keys(files), ["t.csv", "unread.txt"]);
    assert.deepEqual((await there.json("list")).workflows[0].branches, ["main"]);
  });

  await test.step("when both sides have changed, nothing is overwritten, even by force", async () => {
    folder.write("a/w.cairn", `# From a\n${SUMMING}`);
    for (const verb of ["push", "pull"]) {
      const { code, stderr } = await here.call(verb, file);
      assert.deepEqual([code, /changed both here and on the server/.test(stderr)], [1, true]);
    }
    assert.match(folder.read("a/w.cairn"), /From a/);
    const { id, branches: [{ keptAs }] } = await here.json("push", file, "--force");
    assert.match(await workflow.script(), /From a/);
    assert.match(await ada.open(id, keptAs).script(), /From b/);

    const pulled = await there.json("pull", copy, "--force");
    assert.deepEqual([folder.read("b/w.cairn"), folder.read("b/t.csv")], [
      `# From a\n${SUMMING}`,
      numbers(),
    ]);
    const { cells } = await there.json("diff", copy, pulled.branches[0].keptAs);
    assert.ok(cells.some(({ before }) => before === "# From b"));
  });

  await test.step("results travel only on trust, which a server takes from an administrator", async () => {
    await workflow.run();
    const third = cliOn(folder.at("c/.cairn"), { CAIRN_TOKEN: ada.token });
    const file = folder.at("c/w.cairn");
    assert.equal((await third.json("pull", file, address, "--trust", "all")).trusted, 3);
    assert.match((await third.call("run", file)).stderr, /3 cells: 3 reused/);
    assert.equal((await third.json("pull", file, "--trust", "all")).objects, 0);

    folder.write("c/w.cairn", SUMMING.replace("x + 1", "x + 9"));
    await third.ok("run", file);
    // The refusal comes while the archive is still being sent, and a reset would often beat it.
    for (let tries = 0; tries < 8; tries++) {
      assert.match(
        (await third.call("push", file, "--trust", "all")).stderr,
        /403: This needs an administrator/,
      );
    }
    await third.ok("push", file, "--trust", "all", "--token", site.owner.token);
    assert.equal(statusesOf(await workflow.run()), "reused reused reused");
  });

  await test.step("templates and calls travel with the workflow", async () => {
    await ada.json("PUT", "/texts/start", 'load "t.csv"\nfilter n < 3');
    const called = await ada.workflow(SUMMING, { "t.csv": numbers() });
    const { id } = await ada.workflow(
      `[start]\nselect x\nstore few\ncall "${called.id}"\nappend few`,
      { "t.csv": numbers(2) },
    );
    folder.write("d/.keep", "");
    const cairn = cliOn(folder.at("d/.cairn"), { CAIRN_TOKEN: ada.token });
    const file = folder.at("d/w.cairn");
    await cairn.ok("pull", file, `${origin}/workflows/${id}`);
    assert.deepEqual((await cairn.json("run", file)).map(({ x }) => x), [SUMS[0].x, 0, 2, 4]);
    assert.deepEqual(outcome(await cairn.json("push", file)), [0, "unchanged"]);
  });

  await assertSound(site.machine);
});
