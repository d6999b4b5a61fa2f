import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { sql } from "drizzle-orm";
import { folderBlobs } from "../../db/folder-blobs.ts";
import { openPortably } from "../../db/open-files.ts";
import { claimKey, renewLease } from "../../db/results.ts";
import { openSite } from "../support/site.ts";

const claim = (id, account = "owner") => ({
  id,
  account,
  workflow: "w",
  key: "k",
  user: "owner",
  host: "test",
});

Deno.test("a lease has one holder, until it expires", async () => {
  using site = await openSite();
  const { catalog } = site.machine;
  const stateFor = async (...who) => (await claimKey(catalog, claim(...who), 60_000)).state;
  assert.equal(await stateFor("first"), "leased");
  assert.equal(await stateFor("second"), "taken");
  assert.equal(await stateFor("third", "another account"), "leased");
  await renewLease(catalog, claim("first"), -1000);
  assert.equal(await stateFor("second"), "leased");
  await renewLease(catalog, claim("first"), -1000);
  assert.equal(await stateFor("fourth"), "taken", "who lost a lease has no say over it");
});

Deno.test("a catalog opens again with its data, but not one of a later version", async () => {
  using first = await openSite();
  const { id } = await first.owner.workflow("# Kept");
  using second = await openSite({ data: first.data });
  assert.equal(await second.owner.open(id).script(), "# Kept");
  await first.machine.catalog.run(sql`insert into migrations values ('9999_later')`);
  await assert.rejects(openSite({ data: first.data }), /later version of Cairn/);
});

Deno.test("a damaged blob fails its cell, and uploading the file again mends it", async () => {
  using site = await openSite();
  const csv = `n\n${"1\n".repeat(20_000)}`;
  const workflow = await site.owner.workflow('load "t.csv"\nsummarise n=sum');
  const { hash } = await workflow.upload("t.csv", csv);
  const path = readdirSync(site.data, { recursive: true }).find((name) => name.endsWith(hash));
  writeFileSync(join(site.data, path), csv.replace("1", "2"));
  assert.match((await workflow.run()).cells[0].error, /is damaged/);
  await workflow.upload("t.csv", csv);
  assert.deepEqual(await site.owner.rows((await workflow.run()).cells[1].output), [{ n: 20_000 }]);
});

Deno.test("a long blob is whole though writes fall short, and is not kept if a flush fails", async () => {
  using site = await openSite();
  const folder = join(site.data, "other-blobs");
  let isFailing = false;
  let open = 0;
  const blobs = folderBlobs(folder, (path, purpose) => {
    const file = openPortably(path, purpose);
    open++;
    return {
      ...file,
      write: (bytes) => file.write(bytes.subarray(0, 1_000_000)),
      flush: () =>
        isFailing && purpose === "flush" ? Promise.reject(new Error("EIO")) : file.flush(),
      close: () => (open--, file.close()),
    };
  });
  const pieces = [1, 2, 3].map((byte) => Buffer.alloc(5 << 20, byte));
  async function store(name) {
    const blob = await blobs.stage();
    for (const piece of pieces) {
      await blob.write(piece);
    }
    await blob.commit(name).finally(blob.abort);
  }
  await store("first");
  assert.ok(Buffer.concat(pieces).equals(await blobs.get("first")));
  isFailing = true;
  await assert.rejects(store("second"), /EIO/);
  assert.deepEqual(readdirSync(folder, { recursive: true }).sort(), ["first", "staging"]);
  assert.equal(open, 0);
});
