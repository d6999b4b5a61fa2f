import assert from "node:assert/strict";
import { sql } from "drizzle-orm";
import { packTar } from "modern-tar";
import { encodeObject, hashObject } from "../../functions/chain/hash.ts";
import { cliOn } from "../support/cli.ts";
import { statusesOf } from "../support/client.ts";
import { folderWith } from "../support/folders.ts";
import { openSite } from "../support/site.ts";

const at = (user) => `${user}@cairn.invalid`;

async function ran(client, script, files) {
  const workflow = await client.workflow(script, files);
  const report = await workflow.run();
  const { output, error } = report.cells.at(-1);
  return { workflow, report, error, output, rows: () => client.rows(output) };
}

const put = (client, name, text, query = "") =>
  client.json("PUT", `/library/${encodeURIComponent(name)}?file=t.csv${query}`, text);

const namesOf = async (client, query = "") =>
  (await client.json("GET", `/library${query}`)).map(({ name }) => name).sort();

Deno.test("the library", async (test) => {
  using site = await openSite();
  const [ann, bo, cy] = [await site.user("ann"), await site.user("bo"), await site.user("cy")];

  await test.step("upload adds a version in each run that is asked for, and passes the table on", async () => {
    const script = 'load "t.csv"\nupload project|foo\nfilter a > 1';
    const { workflow, report, rows } = await ran(ann, script, { "t.csv": "a\n1\n2\n" });
    assert.equal(statusesOf(report), "ran ran ran");
    assert.deepEqual(await rows(), [{ a: 2 }]);
    await workflow.view();
    await workflow.run({ cells: "pure" });
    await workflow.share({ visibility: "link" });
    await workflow.upload("t.csv", "a\n3\n");
    await workflow.run();
    const { versions } = await ann.json("GET", "/library/project%7Cfoo");
    assert.deepEqual(versions.map(({ version, rows }) => [version, rows]), [[2, 1], [1, 2]]);
    assert.equal(versions[0].source, `workflow "Test" (${workflow.id})`);
    await workflow.save('load "t.csv"\nupload project|foo overwrite = false');
    assert.match((await workflow.run()).cells[1].error, /exists already, with 2 versions/);
  });

  await test.step("download pins a version, says when there is a newer one, and refreshes", async () => {
    await put(ann, "sales", "n\n1\n");
    const { workflow, rows } = await ran(ann, "download sales  # mine");
    assert.equal(await workflow.script(), "download sales version=1  # mine");
    assert.deepEqual(await rows(), [{ n: 1 }]);
    assert.deepEqual(await ann.json("GET", `${workflow.path}/downloads`), []);

    await put(ann, "sales", "n\n2\n");
    const [cell] = (await workflow.run()).cells;
    assert.equal(cell.status, "reused");
    assert.match(cell.messages.at(-1).text, /"sales" has a newer version, 2/);
    const [{ version, newest }] = await ann.json("GET", `${workflow.path}/downloads`);
    assert.deepEqual([version, newest], [1, 2]);

    await workflow.save('download sales version=1 refreshed="now"  # mine');
    assert.equal(await workflow.script(), "download sales version=2  # mine");
    assert.deepEqual(await ann.rows((await workflow.run()).cells[0].output), [{ n: 2 }]);
    assert.match(
      (await ran(ann, "download sales version=9")).error,
      /no version 9. The newest is 2/,
    );
  });

  await test.step("a download that was saved too early is pinned by the next run", async () => {
    const { workflow, error } = await ran(ann, "download later");
    assert.match(error, /There is no dataset "later"/);
    await put(ann, "later", "n\n5\n");
    assert.equal(statusesOf(await workflow.run()), "ran");
    assert.equal(await workflow.script(), "download later version=1");
  });

  await test.step("append keeps every row of uploads at once, and names what differs", async () => {
    const append = (text) => put(ann, "log", text, "&append=true");
    const made = await Promise.all([1, 2, 3, 4, 5].map((n) => append(`n\n${n}\n`)));
    assert.deepEqual(made.map(({ version }) => version).sort(), [1, 2, 3, 4, 5]);
    const { messages } = await append("n,note\nsix,x\n");
    assert.deepEqual(messages.filter(({ level }) => level === "warning").map(({ text }) => text), [
      "Missing in the earlier rows: note.",
      "Now text, since the earlier and the new rows differ in type: n.",
    ]);
    await ran(ann, 'load "t.csv"\nupload log append=true', { "t.csv": "n\n7\n" });
    const { rows } = await ran(ann, "download log\nsort n");
    assert.deepEqual((await rows()).map(({ n }) => n), ["1", "2", "3", "4", "5", "7", "six"]);
  });

  await test.step("a file is read as load reads it, or kept as it is", async () => {
    const name = "Müller/2024 plan";
    await put(cy, name, "zip\n10001\n", `&options=${encodeURIComponent("types=text")}`);
    assert.deepEqual(await (await ran(cy, `download "${name}"`)).rows(), [{ zip: "10001" }]);
    await put(cy, "raw", "\0\x01", "&raw=true");
    const { output } = await ran(cy, "download raw");
    assert.equal(await (await cy.send("GET", `/objects/${output}`)).text(), "\0\x01");
    await cy.problem(422, "PUT", "/library/raw?append=true", "a\n1\n");
    await cy.problem(422, "PUT", "/library/bad?file=t.json", "{");
    await cy.problem(422, "PUT", "/library/bad?options=nonsense%3D1", "a\n1\n");
    await cy.problem(422, "PUT", "/library/%20bad", "a\n1\n");
    assert.deepEqual(await namesOf(cy), [name, "raw"]);
  });

  await test.step("the register is a table, with each version's source, time and maker", async () => {
    const script = 'list Uploads versions=true\nfilter Key is "sales"';
    const { workflow, rows } = await ran(ann, script);
    const register = await rows();
    assert.deepEqual(register.map(({ version, source, maker }) => [version, source, maker]), [
      [2, 'file "t.csv"', at("ann")],
      [1, 'file "t.csv"', at("ann")],
    ]);
    const { newest } = await ann.json("GET", "/library/sales");
    assert.equal(Date.parse(register[0].time.replace(/Z?$/, "Z")), Date.parse(newest.time));
    await put(ann, "sales", "n\n3\n");
    assert.equal(statusesOf(await workflow.run()), "reused reused");
    assert.equal(
      (await ann.rows((await workflow.run({ refresh: true })).cells[1].output)).length,
      3,
    );
    assert.deepEqual(await (await ran(bo, "list uploads cache=False")).rows(), []);
  });

  await test.step("effects happen in the order of their lines", async () => {
    const script = `load "t.csv"\nupload team\nshare team ${at("bo")}, ${at("cy")}\n` +
      `unshare team ${at("cy")}\nshare team ${at("cy")} role=viewer`;
    const { report } = await ran(ann, script, { "t.csv": "n\n10\n" });
    assert.equal(statusesOf(report), "ran ran ran ran ran");
    const { members } = await ann.json("GET", "/library/team");
    assert.deepEqual(members.map(({ role }) => role), ["owner", "editor", "viewer"]);
  });

  await test.step("a shared dataset is read by its name, and changed only by naming its owner", async () => {
    const { workflow, rows } = await ran(cy, "download team");
    assert.equal(await workflow.script(), `download team version=1 owner=${at("ann")}`);
    assert.deepEqual(await rows(), [{ n: 10 }]);
    const upload = `download team\nupload team owner=${at("ann")}`;
    assert.match((await ran(cy, upload)).error, /needs the role editor in "team"/);
    assert.equal((await ran(bo, upload)).error, null);
    await put(bo, "team", "secret\n1\n");
    const { newest } = await ann.json("GET", "/library/team");
    assert.deepEqual([newest.version, newest.maker], [2, at("bo")]);
    await bo.json("PUT", `/library/team/members/${at("cy")}`, { role: "viewer" });
    assert.match((await ran(cy, "download team")).error, /Several people.*owner=/);
  });

  await test.step("sharing is all or nothing, and an editor cannot touch an owner", async () => {
    const errorOf = async (client, line) => (await ran(client, line)).error;
    assert.match(await errorOf(ann, `share sales ${at("bo")}, no@example.org`), /Nobody here/);
    assert.equal((await ann.json("GET", "/library/sales")).members.length, 1);
    const whose = `owner=${at("ann")}`;
    assert.match(await errorOf(bo, `unshare team ${at("ann")} ${whose}`), /stays an owner/);
    assert.match(await errorOf(bo, `share team ${at("bo")} role=owner ${whose}`), /role owner/);
    await cy.json("DELETE", `/library/team/members/${at("cy")}?${whose}`);
    await cy.problem(404, "GET", `/library/team?${whose}`);
  });

  await test.step("delete N= deletes nothing unless the count is right and all may go", async () => {
    await Promise.all(["tmp1", "tmp2"].map((name) => put(bo, name, "n\n1\n")));
    await put(ann, "tmp3", "n\n1\n");
    await ann.json("PUT", `/library/tmp3/members/${at("bo")}`, { role: "viewer" });
    const listed = "list uploads\nfilter Key contains tmp\n";
    assert.match((await ran(bo, `${listed}delete N=2`)).error, /has 3 rows, not 2/);
    assert.match((await ran(bo, `${listed}delete N=3`)).error, /needs the role editor in "tmp3"/);
    assert.match((await ran(bo, `${listed}delete`)).error, /either a name, or N=/);
    assert.match((await ran(bo, "delete N=1")).error, /Nothing above/);
    assert.deepEqual(await namesOf(bo, "?bin=true"), []);
    assert.equal((await ran(bo, `${listed}filter role is owner\ndelete N=2`)).error, null);
    assert.deepEqual(await namesOf(bo, "?bin=true"), ["tmp1", "tmp2"]);
  });

  await test.step("the bin can be undone or emptied, and no number is given twice", async () => {
    const kept = await ran(bo, "download tmp3");
    assert.equal((await ran(ann, "delete tmp3")).error, null);
    assert.match((await ran(bo, "download tmp3")).error, /There is no dataset/);
    await ann.json("POST", "/library/tmp3/restore");
    assert.equal((await ran(bo, "download tmp3")).error, null);
    await ann.json("DELETE", "/library/tmp3");
    await put(ann, "tmp3", "other\n1\n", "&append=true");
    await bo.problem(404, "GET", "/library/tmp3");
    const { newest } = await ann.json("GET", "/library/tmp3");
    assert.deepEqual(await ann.rows(newest.hash), [{ other: 1 }]);
    await ann.json("DELETE", "/library/tmp3?purge=true");
    await ann.problem(404, "GET", `/tables/${newest.hash}`);
    assert.equal((await put(ann, "tmp3", "n\n9\n")).version, 3);
    assert.deepEqual(await kept.rows(), [{ n: 1 }]);
  });

  await test.step("gc keeps every version, in the bin too, and takes what was purged", async () => {
    const { catalog } = site.machine;
    await put(cy, "binned", "word\nkept\n");
    await put(cy, "binned", "word\nlater\n");
    await put(cy, "purged", "word\ngone\n");
    const { newest: { hash } } = await cy.json("GET", "/library/purged");
    await cy.json("DELETE", "/library/binned");
    await cy.json("DELETE", "/library/purged?purge=true");
    await catalog.run(sql`update objects set stored_at = 0`);
    const cairn = cliOn(site.data);
    await cairn.ok("gc");
    await cairn.ok("doctor");
    assert.deepEqual(await catalog.all(sql`select size from objects where hash = ${hash}`), []);
    using restarted = await openSite({ data: site.data });
    const again = await restarted.user("cy");
    await again.json("POST", "/library/binned/restore");
    assert.deepEqual(await (await ran(again, "download binned version=1")).rows(), [{
      word: "kept",
    }]);
  });
});

Deno.test("an editor of a workflow does not reach its owner's library", async (test) => {
  using site = await openSite();
  const [ann, ed] = [await site.user("ann"), await site.user("ed")];
  await put(ann, "payroll", "pay\n100\n");
  const known = await ran(ann, "download payroll\nlist uploads");
  const [{ key, output: secret }, { output: list }] = known.report.cells;
  const team = await ann.workflow();
  await team.admit("ed", "editor");
  const asEd = ed.open(team.id);
  const assertHidden = async (client = ed) => {
    for (const hash of [secret, list]) {
      await client.problem(404, "GET", `/tables/${hash}`);
    }
  };

  await test.step("not through a result that the owner has from another workflow", async () => {
    await asEd.save(await known.workflow.script());
    assert.deepEqual((await asEd.view()).results, []);
    const report = await asEd.run();
    assert.equal(report.cells[0].key, key, "it is the very same key");
    assert.match(report.cells[0].error, /There is no dataset "payroll"/);
    assert.deepEqual(await ed.rows(report.cells[1].output), []);
    const action = await ann.json("GET", `/objects/${key}`);
    assert.equal((await ed.json("POST", `/workflows/${team.id}/actions`, action)).status, "failed");
    await ed.problem(404, "GET", `/results/${key}?workflow=${team.id}`);
    await assertHidden();
  });

  await test.step("not by waiting for the owner to save, run, refresh or share", async () => {
    await asEd.save(`download payroll\nlist uploads\nshare payroll ${at("ed")}\ndelete payroll`);
    await team.save(`# Looks fine\n${await team.script()}`);
    assert.equal(statusesOf(await team.run({ refresh: true })), "inert failed ran failed failed");
    await team.share({ visibility: "link" });
    await assertHidden();
    await asEd.save(`load "t.csv"\nupload payroll owner=${at("ann")}`);
    await asEd.upload("t.csv", "pay\n0\n");
    assert.equal(statusesOf(await team.run()), "ran failed");
    const { newest, members } = await ann.json("GET", "/library/payroll");
    assert.deepEqual([newest.version, members.length], [1, 1]);
  });

  await test.step("not from inside another command", async () => {
    await asEd.save('load "t.csv"\ngroup by pay :: download payroll version=1');
    assert.equal((await team.run()).cells[1].status, "failed");
    await assertHidden();
  });

  await test.step("not through a call, whether the owner has run it or saves after them", async () => {
    const source = await ann.workflow("download payroll");
    const caller = await ran(ann, `call "${source.id}"`);
    assert.deepEqual(await caller.rows(), [{ pay: 100 }]);
    const call = await ann.json("GET", `/objects/${caller.report.cells[0].key}`);
    assert.equal((await ed.json("POST", `/workflows/${team.id}/actions`, call)).status, "failed");
    await ann.json("PUT", "/texts/private", "download payroll version=1");
    assert.deepEqual(await (await ran(ann, "[private]")).rows(), [{ pay: 100 }]);
    await asEd.save(`call "${source.id}"\n[private]`);
    await team.save(`# Looks fine\n${await team.script()}`);
    assert.equal(statusesOf(await team.run()), "inert failed failed");
    await assertHidden();
  });

  await test.step("not through a template of theirs, which the owner's run refreshes", async () => {
    await ed.json("PUT", "/texts/bait", "download payroll version=1\nselect pay");
    await asEd.save("[bait]");
    assert.equal(statusesOf(await team.run({ refresh: true })), "failed");
    await assertHidden();
  });

  await test.step("not through a pushed call, with steps that its revision does not have", async () => {
    const source = await ann.workflow("download payroll version=1");
    const { head } = await source.save("# Nothing to see");
    await source.share({ visibility: "public" });
    const own = await ed.workflow("download payroll version=1");
    const calling = await ed.workflow(`call "${own.id}"`);
    const { head: before } = await calling.view();
    const revision = await ed.json("GET", `/objects/${before}`);
    const honest = await ed.json("GET", `/objects/${revision.cells[0].cell}`);
    const cell = JSON.parse(JSON.stringify(honest).replaceAll(honest.args.revision, head));
    const cells = [{ ...revision.cells[0], cell: hashObject(cell) }];
    const forged = { ...revision, cells, parents: [] };
    const branches = [{ name: "pushed", head: hashObject(forged) }];
    const entries = [
      ["cairn.json", { kind: "archive", v: 1, title: "Forged", branches }],
      ...[cell, forged].map((object) => [`objects/${hashObject(object)}.json`, object]),
    ].map(([name, object]) => {
      const body = encodeObject(object);
      return { header: { name, size: body.length }, body };
    });
    await ed.json("POST", `/workflows/${team.id}/archive`, await packTar(entries));
    const pushed = ed.open(team.id, "pushed");
    await pushed.save(`${cell.text} # Typed anew`);
    assert.equal(statusesOf(await pushed.run()), "failed");
    await assertHidden();
  });

  await test.step("nor does the owner's token for one workflow", async () => {
    const { id } = await ann.workflow();
    const confined = await ann.limited({ role: "owner", workflow: id });
    await confined.open(id).save("download payroll version=1\nlist uploads\ndownload payroll");
    assert.equal(statusesOf(await confined.open(id).run()), "failed failed failed");
    assert.equal(statusesOf(await ann.open(id).run()), "failed failed failed");
    await confined.open(id).save("[private]");
    await ann.open(id).save("# Looks fine\n[private]");
    assert.equal(statusesOf(await ann.open(id).run()), "inert failed");
    await assertHidden(confined);
  });

  await test.step("nor an administrator's weaker token, by way of a webhook", async () => {
    const weaker = await site.owner.limited({ role: "owner" });
    const workflow = await weaker.workflow(`download payroll owner=${at("ann")}`);
    const { url } = await weaker.json("POST", `/workflows/${workflow.id}/hooks`);
    const outcome = await site.visitor.json("POST", url.split("/api/v1")[1]);
    assert.deepEqual(outcome.cells, { failed: 1 });
    await assertHidden(weaker);
  });

  await test.step("a cell from an archive becomes the runner's only if they are alone", async () => {
    const { id } = await ann.workflow("download payroll version=1");
    const tar = await (await ann.send("GET", `/workflows/${id}/archive`)).bytes();
    const imported = async () => ann.open((await ann.json("POST", "/archives", tar)).id);
    const [own, joint] = [await imported(), await imported()];
    await joint.admit("ed", "viewer");
    assert.deepEqual([statusesOf(await own.run()), statusesOf(await joint.run())], [
      "ran",
      "failed",
    ]);
    await assertHidden();
  });

  await test.step("what the owner puts there serves, but that version alone", async () => {
    await team.save("download payroll");
    assert.deepEqual(await ed.rows((await asEd.run()).cells[0].output), [{ pay: 100 }]);
    await put(ann, "payroll", "pay\n200\n");
    assert.deepEqual(await ed.json("GET", `${team.path}/downloads`), []);
    await asEd.run({ refresh: true });
    await asEd.save('download payroll version=1 refreshed="now"');
    assert.equal(await team.script(), "download payroll version=1");
    await asEd.save("download payroll version=2");
    assert.equal(statusesOf(await team.run()), "failed");
  });

  await test.step("a copy or a call of it never reads the copier's dataset of that name", async () => {
    await team.save("download payroll version=1");
    await put(ed, "payroll", "pay\n7\n");
    const copy = ed.open((await ed.json("POST", `/workflows/${team.id}/copies`)).id);
    assert.match((await copy.run()).cells[0].error, /There is no dataset "payroll"/);
    assert.match((await ran(ed, `call "${team.id}"`)).error, /Nobody with a library/);
  });

  await test.step("a copy of its share names the owner without their address", async () => {
    const { id } = await team.share({ visibility: "link" });
    const copy = ed.open((await ed.json("POST", `/shares/${id}/copies`)).id);
    assert.equal(await copy.script(), "download payroll version=1 owner=ann");
    assert.match((await copy.run()).cells[0].error, /There is no dataset "payroll"/);
    await ran(ann, "share payroll ed@cairn.invalid role=viewer");
    assert.deepEqual(await ed.rows((await copy.run()).cells[0].output), [{ pay: 100 }]);
    await ran(ann, "unshare payroll ed@cairn.invalid");
  });

  await test.step("the owner's upload is not the editor's to run", async () => {
    await team.save('load "t.csv"\nupload payroll');
    assert.match((await asEd.run()).cells[1].error, /This cell is ann's/);
    assert.equal((await team.run()).cells[1].status, "ran");
  });
});

Deno.test("a workflow file takes the newest version each time, unless it names one", async () => {
  using folder = folderWith({
    "t.csv": "n\n1\n",
    "up.cairn": 'load "t.csv"\nupload log append=true',
    "down.cairn": "download log\nsummarise rows=count()",
    "old.cairn": "download log version=1\nsummarise rows=count()",
  });
  const { ok } = cliOn(folder.at("data"));
  const run = async (name) => JSON.parse(await ok("run", folder.at(name), "--format", "json"));
  for (const rows of [1, 2]) {
    assert.deepEqual(await run("up.cairn"), [{ n: 1 }]);
    assert.deepEqual([await run("down.cairn"), await run("old.cairn")], [[{ rows }], [{
      rows: 1,
    }]]);
  }
});

Deno.test("repeating a change to one's own deleted dataset never reaches a colleague's", async () => {
  using site = await openSite();
  const [ann, bo] = [await site.user("ann"), await site.user("bo")];
  await put(ann, "survey", "a\n1\n");
  await put(bo, "survey", "a\n2\n");
  await bo.json("PUT", `/library/survey/members/${at("ann")}`, { role: "owner" });

  const { workflow, error } = await ran(ann, "delete survey");
  assert.equal(error, null);
  assert.match((await workflow.run()).cells[0].error, /Your own "survey" has been deleted/);
  assert.match((await ran(ann, `share survey ${at("owner")}`)).error, /has been deleted/);
  assert.equal(await ann.status("DELETE", "/library/survey?purge=true"), 204);
  assert.equal(await ann.status("DELETE", "/library/survey?purge=true"), 404);
  assert.deepEqual([await namesOf(bo), await namesOf(site.owner)], [["survey"], []]);

  assert.deepEqual(await (await ran(ann, "download survey")).rows(), [{ a: 2 }]);
  assert.equal((await ran(ann, `delete survey owner=${at("bo")}`)).error, null);
  assert.deepEqual(await namesOf(bo), []);
});
