import assert from "node:assert/strict";
import { readFileSync, rmSync, truncateSync } from "node:fs";
import { sql } from "drizzle-orm";
import { digest } from "../../db/object-store.ts";
import { cliOn } from "../support/cli.ts";
import { statusesOf } from "../support/client.ts";
import { folderWith } from "../support/folders.ts";
import { openSite } from "../support/site.ts";
import {
  assertSound,
  blobPath,
  blobsIn,
  chunkOf,
  corrupt,
  numbers,
  startSource,
  SUMMING,
  SUMS,
} from "../support/stores.ts";

const FILES = { "t.csv": numbers() };

async function findings(cairn, ...words) {
  const { code, stdout } = await cairn.call("doctor", "--json", ...words);
  const found = JSON.parse(stdout).findings.map((
    { hash, state, repaired },
  ) => [hash, [state, repaired]]);
  return { code, ...Object.fromEntries(found) };
}

Deno.test("doctor finds each sort of damage, and recomputes what it can", async () => {
  using site = await openSite();
  const { data, owner, machine: { catalog } } = site;
  const cairn = cliOn(data);
  const workflow = await owner.workflow(SUMMING, FILES);
  const { cells } = await workflow.run();
  const share = await workflow.share({ visibility: "link" });
  await workflow.save("# Now only the share shows them");
  assert.deepEqual(await findings(cairn), { code: 0 });

  const [n, x, y] = await Promise.all(
    ["n", "x", "y"].map((name) => chunkOf(owner, cells[1].output, name)),
  );
  const sums = cells[2].output;
  rmSync(blobPath(data, n));
  corrupt(blobPath(data, x));
  truncateSync(blobPath(data, y), 100);
  await catalog.run(sql`update objects set bytes = zeroblob(size) where hash = ${sums}`);
  await catalog.run(
    sql`delete from holdings where hash = ${cells[0].key} and holder = ${workflow.id}`,
  );
  const expected = (repaired) => ({
    code: repaired ? 0 : 1,
    [n]: ["missing", repaired],
    [x]: ["damaged", repaired],
    [y]: ["damaged", repaired],
    [sums]: ["damaged", repaired],
    [cells[0].key]: ["unheld", repaired],
  });
  assert.deepEqual(await findings(cairn, "--dry-run"), expected(false));
  assert.deepEqual(await findings(cairn), expected(true));
  assert.deepEqual(await findings(cairn), { code: 0 });
  using fresh = await openSite({ data });
  assert.deepEqual(await fresh.visitor.rows(sums, `?share=${share.id}`), SUMS);
  await workflow.save(SUMMING);
  assert.equal(statusesOf(await workflow.run()), "reused reused reused");

  const file = digest(FILES["t.csv"]);
  corrupt(blobPath(data, file));
  const { code, stdout, stderr } = await cairn.call("doctor");
  assert.equal(code, 1);
  assert.match(stdout, new RegExp(`${file} is damaged, in "Test"`));
  assert.match(stderr, /1 fault, 0 repaired.*uploaded again/s);
});

Deno.test("verify runs every cell again, and lists pinned cells apart without running them", async () => {
  await using source = startSource();
  using folder = folderWith({
    ...FILES,
    "w.cairn": `load "${source.url}"\nstore fetched\n${SUMMING}`,
  });
  const cairn = cliOn(folder.at("data"), source.variables);
  const file = folder.at("w.cairn");
  assert.equal((await cairn.call("verify", file)).code, 1, "nothing has run");
  await cairn.ok("run", file, "--report", folder.at("r.json"));
  const verdicts = (cells) => cells.map(({ line, status }) => `${line} ${status}`);
  const { verified, cells, pinned, snapshot } = await cairn.json("verify", file);
  assert.deepEqual([verified, verdicts(cells), verdicts(pinned)], [true, [
    "3 same",
    "4 same",
    "5 same",
  ], ["1 pinned"]]);
  assert.equal(snapshot, JSON.parse(folder.read("r.json")).snapshot);
  assert.equal(source.requests, 1);
  folder.write("w.cairn", "# Gone");
  assert.equal(
    (await cairn.json("verify", file, "--snapshot", snapshot.slice(0, 10))).cells.length,
    3,
  );
});

Deno.test("verify names just the cells whose results are wrong, or whose steps' are", async () => {
  using site = await openSite({
    adapt: ({ runner }) => ({
      async runner(job) {
        const result = await runner(job);
        const { command, inputs } = job.task.action;
        return command === "filter" ? { ...result, outputs: { main: inputs.input } } : result;
      },
    }),
  });
  await site.owner.json("PUT", "/texts/steps", "filter n > 5\nselect n");
  const script = 'load "t.csv"\nfilter n > 1\nsummarise n=sum\n[steps]';
  const workflow = await site.owner.workflow(script, { "t.csv": "n\n1\n2\n" });
  await workflow.run();
  const { code, stdout } = await cliOn(site.data).call("verify", workflow.id);
  assert.equal(code, 1);
  assert.deepEqual(stdout.match(/same|different/g), ["same", "different", "same", "different"]);
  assert.match(stdout, /line 2 +different +filter n > 1 +Its outputs differ/);
});

Deno.test("a backup restores everything as it was, and a second copies only what is new", async () => {
  using site = await openSite();
  using folder = folderWith({ "other/notes.txt": "mine" });
  const cairn = cliOn(site.data);
  const backup = folder.at("backup");
  const workflow = await site.owner.workflow(SUMMING, FILES);
  await workflow.run();
  assert.equal((await cairn.json("backup", backup)).blobs, blobsIn(site.data).length);
  const { hash } = await workflow.upload("more.csv", numbers(7));
  const share = await workflow.share({ visibility: "link" });
  assert.equal((await cairn.json("backup", backup)).blobs, 1);
  await workflow.save("# After the backup");
  assert.match(
    (await cairn.call("backup", folder.at("other"))).stderr,
    /neither empty nor a backup/,
  );
  assert.match((await cairn.call("backup", site.data)).stderr, /neither empty nor a backup/);
  assert.match((await cairn.call("restore", backup)).stderr, /overwrites none/);
  for (const words of [["doctor"], ["restore", backup]]) {
    assert.match((await cliOn(backup).call(...words)).stderr, /is a backup, not a data folder/);
  }

  const before = readFileSync(`${backup}/cairn-backup.db`);
  using unrelated = await openSite();
  assert.match((await cliOn(unrelated.data).call("backup", backup)).stderr, /of other data/);
  await cliOn(folder.at("new")).ok("restore", backup);
  assert.ok(before.equals(readFileSync(`${backup}/cairn-backup.db`)));
  using restored = await openSite({ data: folder.at("new") });
  const again = restored.visitor.as(site.owner.token).open(workflow.id);
  assert.equal(await again.script(), SUMMING);
  const report = await again.run();
  assert.equal(statusesOf(report), "reused reused reused");
  assert.deepEqual(await restored.visitor.rows(report.cells[2].output, `?share=${share.id}`), SUMS);
  await assertSound(restored.machine);

  corrupt(blobPath(backup, hash));
  const { code, stdout } = await cliOn(folder.at("third")).call("restore", backup, "--json");
  assert.deepEqual([code, JSON.parse(stdout).damaged], [1, [hash]]);
  assert.equal((await cairn.json("backup", backup)).blobs, 1, "a backup mends its own damage");
  await cliOn(restored.data).ok("backup", backup);
});

Deno.test("a backup that is taken during edits and uploads is whole", async () => {
  using site = await openSite();
  using folder = folderWith();
  const workflow = await site.owner.workflow(SUMMING, FILES);
  let isDone = false;
  const backingUp = cliOn(site.data).ok("backup", folder.at("backup")).finally(() => isDone = true);
  for (let factor = 1; !isDone; factor++) {
    await workflow.upload("t.csv", numbers(factor, 5000));
    await workflow.run();
  }
  await backingUp;
  const cairn = cliOn(folder.at("new"));
  await cairn.ok("restore", folder.at("backup"));
  assert.deepEqual(await findings(cairn), { code: 0 });
});

Deno.test("doctor says when it may have been given the wrong catalog or blob store", async () => {
  using folder = folderWith({ ...FILES, "w.cairn": SUMMING });
  const cairn = cliOn(folder.at("data"));
  const notes = async () =>
    JSON.parse((await cairn.call("doctor", "--dry-run", "--json")).stdout).checks
      .filter(({ name, status }) => status === "note" && ["catalog", "blobs"].includes(name))
      .map(({ detail }) => detail).join();
  assert.match(await notes(), /catalog.db is empty/);
  await cairn.ok("plan", folder.at("w.cairn"));
  assert.equal(await notes(), "");
  rmSync(folder.at("data/blobs"), { recursive: true });
  assert.match(await notes(), /has none of this catalog's first blobs/);
});
