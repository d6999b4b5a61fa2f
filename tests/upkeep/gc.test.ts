import assert from "node:assert/strict";
import { existsSync, readdirSync, utimesSync } from "node:fs";
import { sql } from "drizzle-orm";
import { commit } from "../../db/catalog.ts";
import { hold } from "../../db/holdings.ts";
import { takingTurns } from "../../db/maintenance.ts";
import { ObjectBatch } from "../../db/object-batch.ts";
import { digest } from "../../db/object-store.ts";
import { sweepBlobs } from "../../db/sweeps.ts";
import { collectGarbage } from "../../functions/upkeep/gc.ts";
import { cliOn } from "../support/cli.ts";
import { statusesOf } from "../support/client.ts";
import { until } from "../support/processes.ts";
import { openSite } from "../support/site.ts";
import {
  assertSound,
  blobPath,
  blobsIn,
  chunkOf,
  numbers,
  startSource,
  SUMMING,
  sumOf,
  SUMS,
} from "../support/stores.ts";

const AT_ONCE = { graceMs: 0, isExclusive: true };
const bytesOf = (text) => new TextEncoder().encode(text);
const isSwept = (error) => /Swept by gc/.test(`${error} ${error.cause}`);

Deno.test("gc frees what nothing reaches once it is old, and keeps all history", async () => {
  using site = await openSite();
  const { machine, data, owner } = site;
  const workflow = await owner.workflow(SUMMING, { "t.csv": numbers(2) });
  await workflow.run();
  await workflow.upload("t.csv", numbers());
  await workflow.run();
  const kept = blobsIn(data);

  const batch = new ObjectBatch(machine.objects);
  await batch.writeBytes(new Uint8Array(50_000));
  await batch.writeBytes(new Uint8Array(10));
  await commit(machine.catalog, await batch.statements());
  await machine.blobs.put(digest("stray"), bytesOf("stray"));
  const staged = await machine.blobs.stage();
  await staged.write(new Uint8Array(100));
  const [name] = readdirSync(`${data}/blobs/staging`);
  const stalled = new Date(Date.now() - 5 * 60_000);
  utimesSync(`${data}/blobs/staging/${name}`, stalled, stalled);
  const underWay = await machine.blobs.stage();
  await underWay.write(new Uint8Array(1));

  const cairn = cliOn(data);
  assert.deepEqual(await cairn.json("gc"), { results: 0, objects: 0, bytes: 0, strays: 0 });
  assert.deepEqual(await cairn.json("gc", "--grace", "0"), {
    results: 0,
    objects: 3,
    bytes: 50_115,
    strays: 0,
  });
  assert.equal(readdirSync(`${data}/blobs/staging`).length, 1);
  // Its end alone must never become the blob.
  await assert.rejects(staged.write(new Uint8Array(1)), { code: "ENOENT" });
  await assert.rejects(staged.commit(digest("whole")), { code: "ENOENT" });
  await Promise.all([staged.abort(), underWay.abort()]);
  assert.deepEqual(blobsIn(data), kept);
  await workflow.upload("t.csv", numbers(2));
  assert.equal(statusesOf(await workflow.run()), "reused reused reused");
  await assertSound(machine);
});

Deno.test("gc --results takes old results, but none that is current, shared or pinned", async () => {
  await using source = startSource();
  using site = await openSite({ variables: source.variables });
  const { owner, visitor, data } = site;
  const cairn = cliOn(data);
  const workflow = await owner.workflow(`load "${source.url}"\nsummarise x=sum`, {
    "t.csv": numbers(),
  });
  await workflow.run();
  const adding = (n) => SUMMING.replace("x + 1", `x + ${n}`);
  const chunks = {};
  let share;
  for (const n of [1, 2, 3]) {
    await workflow.save(adding(n));
    chunks[n] = await chunkOf(owner, (await workflow.run()).cells[1].output, "y");
    share = n === 2 ? await workflow.share({ visibility: "link" }) : share;
  }
  const stored = () => [1, 2, 3].filter((n) => existsSync(blobPath(data, chunks[n])));

  assert.equal((await cairn.json("gc", "--results", "--days", "1", "--grace", "0")).results, 0);
  // The sum below the fetch, and the two cells below the load with `x + 1`.
  assert.equal((await cairn.json("gc", "--results", "--grace", "0")).results, 3);
  assert.deepEqual(stored(), [2, 3]);
  assert.equal(await visitor.status("GET", `/objects/${chunks[2]}?share=${share.id}`), 200);
  assert.equal(statusesOf(await workflow.run()), "reused reused reused");
  await assertSound(site.machine);

  await owner.json("DELETE", `/workflows/${workflow.id}/shares/${share.id}`);
  await cairn.ok("gc", "--results", "--grace", "0");
  assert.deepEqual(stored(), [3]);

  await workflow.save(adding(1));
  const again = await workflow.run();
  assert.equal(statusesOf(again), "reused ran ran");
  assert.deepEqual(await owner.rows(again.cells[2].output), SUMS);
  await workflow.save(`load "${source.url}"\nsummarise x=sum`);
  const pinned = await workflow.run();
  assert.equal(statusesOf(pinned), "reused ran");
  assert.deepEqual(await owner.rows(pinned.cells[1].output), [{ x: sumOf(101) }]);
  await assertSound(site.machine);
});

Deno.test("no order of a writer's steps and gc's leaves a row without its blob", async (test) => {
  using site = await openSite();
  const { machine } = site;
  const { catalog, blobs } = machine;
  let count = 0;
  async function written() {
    const bytes = new Uint8Array(40_000).fill(++count);
    const batch = new ObjectBatch(machine.objects);
    const hash = await batch.writeBytes(bytes);
    await batch.abandon();
    return { batch, hash, bytes };
  }

  await test.step("gc between the blob and the look for marks", async () => {
    const { batch } = await written();
    await collectGarbage(machine, AT_ONCE);
    await assert.rejects(batch.statements(), isSwept);
  });

  await test.step("gc between the look and the row", async () => {
    const statements = await (await written()).batch.statements();
    await collectGarbage(machine, AT_ONCE);
    await assert.rejects(commit(catalog, statements), isSwept);
  });

  await test.step("gc between the row and its holding", async () => {
    const { batch, hash } = await written();
    await commit(catalog, await batch.statements());
    await collectGarbage(machine, AT_ONCE);
    await assert.rejects(commit(catalog, [hold(catalog, "w", { hash, kind: "file" })]), isSwept);
  });

  await test.step("a blob written after its mark and before its deletion", async () => {
    const { batch, hash, bytes } = await written();
    let refused;
    await sweepBlobs(
      catalog,
      {
        ...blobs,
        async remove() {
          await blobs.put(hash, bytes);
          refused = assert.rejects(batch.statements(), isSwept);
          await new Promise((resolve) => setTimeout(resolve, 100));
          await blobs.remove(hash);
        },
      },
      [hash],
      60_000,
    );
    await refused;
  });

  await test.step("a blob written again after its deletion is accepted, and then not swept", async () => {
    count--;
    const { batch, hash } = await written();
    await commit(catalog, [
      ...await batch.statements(),
      hold(catalog, "w", { hash, kind: "file" }),
    ]);
    assert.deepEqual(await sweepBlobs(catalog, blobs, [hash], 60_000), []);
    assert.deepEqual(blobsIn(site.data), [hash]);
  });

  await assertSound(machine);
});

Deno.test("what a running cell has written is spared; if it is taken, the cell runs again", async () => {
  let harm;
  using site = await openSite({
    variables: { CAIRN_LOG: "off" },
    adapt: (machine) => ({
      async runner(job) {
        const result = await machine.runner(job);
        // The blobs are under way, and have no rows yet.
        await until(() => blobsIn(site.data).length >= 3);
        await harm();
        return result;
      },
    }),
  });
  const workflow = await site.owner.workflow(SUMMING, { "t.csv": numbers() });
  harm = async () => assert.equal((await collectGarbage(site.machine, AT_ONCE)).objects, 0);
  assert.equal(statusesOf(await workflow.run()), "ran ran ran");

  const before = blobsIn(site.data).length;
  await workflow.upload("t.csv", numbers(5));
  let sweeps = 0;
  harm = async () => {
    if (sweeps++ === 0) {
      await until(() => blobsIn(site.data).length === before + 2);
      await sweepBlobs(site.machine.catalog, site.machine.blobs, blobsIn(site.data), 60_000);
    }
  };
  const report = await workflow.run();
  assert.deepEqual([statusesOf(report), sweeps], ["ran ran ran", 4]);
  assert.equal((await site.owner.rows(report.cells[2].output))[0].x, sumOf(5));
  await assertSound(site.machine);
});

Deno.test("a store that is mostly unknown to the catalog is left, as it may be another's", async () => {
  using site = await openSite();
  const { machine, data } = site;
  await machine.blobs.put(digest("a"), bytesOf("a"));
  utimesSync(blobPath(data, digest("a")), 1e9, 1e9);
  const freed = await collectGarbage(machine, { graceMs: 0, isExclusive: false });
  assert.deepEqual([freed.strays, blobsIn(data).length], [1, 1]);
});

Deno.test("gc waits its turn, and refuses a folder that holds no data", async () => {
  using site = await openSite();
  await takingTurns(
    site.machine,
    () => assert.rejects(collectGarbage({ ...site.machine, leaseMs: 50 }, AT_ONCE), /Another gc/),
  );
  assert.deepEqual(await site.machine.catalog.all(sql`select * from leases`), []);
  const { code, stderr } = await cliOn(`${site.data}/mistyped`).call("gc");
  assert.deepEqual([code, /There is no Cairn data/.test(stderr)], [2, true]);
});
