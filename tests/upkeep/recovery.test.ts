import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { sql } from "drizzle-orm";
import { ObjectStore } from "../../db/object-store.ts";
import { BoundedCache } from "../../functions/chain/cache.ts";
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
  sumOf,
  SUMS,
} from "../support/stores.ts";

const FILES = { "t.csv": numbers() };
const QUIET = { CAIRN_LOG: "off" };

async function afterOneRun(options) {
  const site = await openSite(options);
  const workflow = await site.owner.workflow(SUMMING, FILES);
  const { cells } = await workflow.run();
  const chunk = (column) => chunkOf(site.owner, cells[1].output, column);
  return {
    ...site,
    workflow,
    cells,
    chunk,
    pathOf: async (column) => blobPath(site.data, await chunk(column)),
  };
}

/** A site whose blob store is a folder, as far off as a bucket, that fails while `fault` is set. */
async function withFaultyBlobs() {
  const state = { fault: undefined };
  const site = await openSite({
    variables: QUIET,
    adapt({ catalog, blobs }) {
      const guarded = (name) => (...args) =>
        state.fault ? Promise.reject(state.fault) : blobs[name](...args);
      const faulty = {
        ...blobs,
        isLocal: false,
        put: guarded("put"),
        get: guarded("get"),
        stage: guarded("stage"),
      };
      return { objects: new ObjectStore(catalog, faulty, new BoundedCache(0)) };
    },
  });
  return { ...site, state };
}

Deno.test("a result whose blob is gone is recomputed, and the others are reused", async () => {
  using test = await afterOneRun();
  rmSync(await test.pathOf("y"));
  const again = await test.workflow.run();
  assert.equal(statusesOf(again), "reused ran reused");
  assert.deepEqual(await test.owner.rows(again.cells[1].output, "?offset=5&limit=1"), [{
    y: 16,
    n: 5,
    x: 15,
  }]);

  rmSync(await test.pathOf("y"));
  const action = await test.owner.json("GET", `/objects/${test.cells[1].key}`);
  const { status } = await test.owner.json(
    "POST",
    `/workflows/${test.workflow.id}/actions`,
    action,
  );
  assert.equal(status, "ran");
  await assertSound(test.machine);
});

Deno.test("where blobs are not looked for, the read that misses one has it recomputed", async () => {
  using site = await withFaultyBlobs();
  const workflow = await site.owner.workflow(SUMMING, FILES);
  const { cells } = await workflow.run();
  const chunk = await chunkOf(site.owner, cells[1].output, "y");
  rmSync(blobPath(site.data, chunk));
  const { detail } = await site.owner.problem(500, "GET", `/objects/${chunk}`);
  assert.match(detail, /is missing\. Running the workflow recomputes it/);
  assert.equal(statusesOf(await workflow.run()), "reused ran reused");
  assert.equal(await site.owner.status("GET", `/objects/${chunk}`), 200);
});

for (const threads of [false, true]) {
  Deno.test(`a cell that finds its input corrupted has it recomputed${threads ? ", on a thread" : ""}`, async () => {
    using first = await afterOneRun();
    corrupt(await first.pathOf("x"));
    corrupt(await first.pathOf("y"));
    using second = await openSite({ data: first.data, threads });
    const workflow = second.owner.open(first.workflow.id);
    await workflow.save(SUMMING.replace("x=sum, y=sum", "y=sum, x=sum"));
    const report = await workflow.run();
    assert.equal(statusesOf(report), "ran ran ran");
    assert.deepEqual(await second.owner.rows(report.cells[2].output), SUMS);
  });
}

Deno.test("a pinned result that has lost its data is not fetched again unasked", async () => {
  await using source = startSource();
  using first = await openSite({ variables: source.variables });
  const workflow = await first.owner.workflow(`load "${source.url}"`);
  await workflow.run();
  blobsIn(first.data).forEach((hash) => rmSync(blobPath(first.data, hash)));
  using second = await openSite({ data: first.data, variables: source.variables });
  await second.owner.open(workflow.id).save(`load "${source.url}"\nsummarise x=sum`);
  const { cells } = await second.owner.open(workflow.id).run();
  assert.match(cells[1].error, /is missing\..*pinned result \(refresh it/);
  assert.equal(source.requests, 1);
});

Deno.test("cairn run prints the right rows, whatever has become of the blobs", async () => {
  using folder = folderWith({
    ...FILES,
    "w.cairn": 'load "t.csv"\ncalculate y = x + 1\nselect n y',
  });
  const data = folder.at("data");
  const run = () => cliOn(data).ok("run", folder.at("w.cairn"), "--format", "csv");
  const expected = `n,y\n${
    Array.from({ length: 20_000 }, (_, n) => `${n},${3 * n + 1}\n`).join("")
  }`;
  assert.ok(await run() === expected);
  rmSync(folder.at("data/blobs"), { recursive: true });
  assert.ok(await run() === expected);
  blobsIn(data).forEach((hash) => corrupt(blobPath(data, hash)));
  assert.ok(await run() === expected);
});

for (
  const [fault, status, words] of [
    [Object.assign(new Error("write failed"), { code: "ENOSPC" }), 507, /The disk is full/],
    [new Error("File too large (os error 27)"), 507, /The disk is full/],
    [new Error("Too many open files (os error 24)"), 503, /too many files open/],
    [new Error("connection reset at /secret/path"), 503, /The blob store.*is failing/],
  ]
) {
  Deno.test(`a blob store that fails with "${fault.message}" gives a clear error, and no result`, async () => {
    using site = await withFaultyBlobs();
    const workflow = await site.owner.workflow(SUMMING, FILES);
    const { head } = await workflow.view();
    site.state.fault = fault;
    const { detail } = await site.owner.problem(
      status,
      "PUT",
      `${workflow.path}/files/t.csv`,
      numbers(5),
    );
    assert.match(detail, words);
    assert.doesNotMatch(detail, /secret/);
    assert.equal((await workflow.view()).head, head);
    const failed = await workflow.run();
    assert.equal(statusesOf(failed), "failed blocked blocked");
    assert.match(failed.cells[0].error, words);

    site.state.fault = undefined;
    const report = await workflow.run();
    assert.equal(statusesOf(report), "ran ran ran");
    assert.deepEqual(await site.owner.rows(report.cells[2].output), SUMS);
    await assertSound(site.machine);
  });
}

Deno.test("a catalog that cannot grow refuses edits and results, and loses none", async () => {
  using site = await openSite({ variables: QUIET });
  const { catalog } = site.machine;
  const small = { "t.csv": numbers(3, 3000) };
  const workflow = await site.owner.workflow(SUMMING, small);
  // SQLite answers as it does on a full disk.
  await catalog.run(sql`pragma max_page_count = 1`);
  const { detail } = await site.owner.problem(
    507,
    "PUT",
    `${workflow.path}/script`,
    `- ${"long ".repeat(20_000)}`,
  );
  assert.match(detail, /The disk is full/);
  assert.equal(await workflow.script(), SUMMING);
  const response = await site.owner.send("POST", `${workflow.path}/run`);
  assert.match(await response.text(), /The disk is full/);

  await catalog.run(sql`pragma max_page_count = 1000000`);
  const { cells } = await workflow.run();
  assert.equal((await site.owner.rows(cells[2].output))[0].x, sumOf(3, 3000));
  await assertSound(site.machine);
});
