import assert from "node:assert/strict";
import { sql } from "drizzle-orm";
import { digest } from "../../db/object-store.ts";
import { r2Blobs } from "../../db/r2-blobs.ts";
import { openBlobs } from "../../functions/hosts/blob-settings.ts";
import { s3Error, startBucket } from "../support/bucket.ts";
import { cliOn } from "../support/cli.ts";
import { statusesOf } from "../support/client.ts";
import { folderWith } from "../support/folders.ts";
import { startHrana } from "../support/hrana.ts";
import { openSite } from "../support/site.ts";
import { assertSound, blobsIn, chunkOf, numbers, SUMMING, SUMS } from "../support/stores.ts";

/** Gives these answers in the service's place to the requests that match, and counts them all. */
function failing(service, matches, ...answers) {
  const seen = { count: 0 };
  service.intercept = (...request) => matches(...request) ? answers[seen.count++] : undefined;
  return seen;
}

Deno.test("blobs in an S3 bucket", async (test) => {
  await using bucket = await startBucket();
  const open = (prefix, more) =>
    openBlobs("", { ...bucket.variables, CAIRN_S3_PREFIX: prefix, ...more });
  const blobs = await open("one");
  const bytes = Uint8Array.from({ length: 200 }, (_, at) => at);
  const hash = digest(bytes);

  await test.step("are written, read in ranges, listed in pages and removed", async () => {
    assert.deepEqual([await blobs.get(hash), await blobs.sizeOf(hash)], [undefined, undefined]);
    const all = [bytes, ...[1, 2, 3, 4].map((length) => bytes.slice(0, length))];
    await Promise.all(all.map((one) => blobs.put(digest(one), one)));
    assert.deepEqual([await blobs.get(hash), await blobs.sizeOf(hash)], [bytes, 200]);
    assert.deepEqual(await blobs.get(hash, { from: 10, to: 13 }), new Uint8Array([10, 11, 12]));
    bucket.intercept = (_request, url) => url.searchParams.set("max-keys", "2");
    const listed = await Array.fromAsync(blobs.list());
    assert.deepEqual(listed.map(({ hash }) => hash), all.map(digest).sort());
    assert.deepEqual(await Array.fromAsync((await open("other")).list()), []);
    await blobs.remove(hash);
    assert.equal(await blobs.get(hash), undefined);
  });

  await test.step("a large one goes in parts, though its copy fails once after a 200", async () => {
    const large = new Uint8Array(11 << 20).map((_, at) => at % 251);
    const copies = failing(
      bucket,
      ({ headers }) => headers.has("X-Amz-Copy-Source"),
      s3Error(200, "InternalError"),
    );
    const staged = await blobs.stage();
    await staged.write(large);
    await staged.commit(digest(large));
    assert.equal(digest(await blobs.get(digest(large))), digest(large));
    assert.deepEqual([copies.count, await blobs.dropStaged(Infinity)], [2, 0]);
  });

  await test.step("passing errors are tried again, and others are not", async () => {
    const puts = failing(
      bucket,
      () => true,
      s3Error(503, "SlowDown"),
      s3Error(500, "InternalError"),
      s3Error(400, "RequestTimeout"),
    );
    await blobs.put(hash, bytes);
    assert.equal(puts.count, 4);
    const denied = failing(bucket, () => true, s3Error(403, "AccessDenied"));
    await assert.rejects(blobs.get(hash), /HTTP 403, AccessDenied/);
    assert.equal(denied.count, 1);
    // As MinIO answers when the region is wrong.
    const xml = "<Error><Code>Malformed</Code><Message>expecting &#39;eu&#39;</Message></Error>";
    failing(bucket, () => true, ...[null, xml].map((body) => new Response(body, { status: 400 })));
    await assert.rejects(blobs.sizeOf(hash), /HTTP 400, Malformed: expecting 'eu'/);
    await assert.rejects(
      (await open("one", { CAIRN_S3_BUCKET: "mistyped" })).get(hash),
      /NoSuchBucket/,
    );
    await assert.rejects(open("one", { CAIRN_S3_SECRET: "" }), /set CAIRN_S3_SECRET/);
  });

  await test.step("doctor notices an endpoint that has the bucket in it already", async () => {
    using folder = folderWith();
    // The service then takes the second name for a folder, and a listing for a missing key.
    failing(bucket, (_, url) => url.searchParams.has("list-type"), s3Error(404, "NoSuchKey"));
    const { code, stdout } = await cliOn(folder.path, bucket.variables).call("doctor");
    assert.equal(code, 1);
    assert.match(stdout, /write \{bucket\} in its place/);
  });

  await test.step("one machine's data moves to a server and a bucket, is kept there, and comes back", async () => {
    using folder = folderWith();
    await using catalog = startHrana(folder.at("server.db"));
    const variables = { ...bucket.variables, CAIRN_CATALOG_URL: catalog.url, CAIRN_LOG: "off" };
    using local = await openSite();
    // More bytes in the catalog than one of the server's answers may hold.
    await local.machine.catalog.run(sql`with recursive counter (n) as
      (select 1 union all select n + 1 from counter where n < 12000)
      insert into links select hex(randomblob(32)), hex(randomblob(32)), 'cell' from counter`);
    const { id } = await local.owner.workflow(SUMMING, { "t.csv": numbers() });
    for (let n = 0; n < 10; n++) {
      await local.owner.workflow(`- ${String(n).repeat(450_000)}`);
    }
    await local.owner.open(id).run();
    await cliOn(local.data).ok("backup", folder.at("first"));
    const cairn = cliOn(folder.at("unused"), variables);
    await cairn.ok("restore", folder.at("first"));

    using site = await openSite({ variables });
    const workflow = site.owner.open(id);
    const { cells } = await workflow.run();
    await site.machine.blobs.remove(await chunkOf(site.owner, cells[1].output, "y"));
    assert.deepEqual((await cairn.json("doctor")).findings.map(({ repaired }) => repaired), [true]);
    await workflow.save(SUMMING.replace("x + 1", "x + 2"));
    assert.equal(statusesOf(await workflow.run()), "reused ran ran");
    assert.equal((await cairn.json("gc", "--results", "--grace", "0")).results, 2);
    await workflow.save(SUMMING);
    const report = await workflow.run();
    assert.equal(statusesOf(report), "reused ran ran");
    assert.deepEqual(await site.owner.rows(report.cells[2].output), SUMS);
    assert.deepEqual(blobsIn(site.data), []);

    await cairn.ok("backup", folder.at("second"));
    await cliOn(folder.at("back")).ok("restore", folder.at("second"));
    using back = await openSite({ data: folder.at("back") });
    assert.equal(statusesOf(await back.owner.open(id).run()), "reused reused reused");
    const count = ({ machine }) => machine.catalog.all(sql`select count(*) as count from links`);
    assert.deepEqual(await count(back), await count(site));
    await assertSound(back.machine);
  });
});

Deno.test("a request to a catalog server is sent again only if that cannot write twice", async () => {
  using folder = folderWith();
  await using catalog = startHrana(folder.at("server.db"));
  using site = await openSite({ variables: { CAIRN_CATALOG_URL: catalog.url, CAIRN_LOG: "off" } });
  const workflow = await site.owner.workflow("# One");
  const movesHead = (requests) => JSON.stringify(requests).includes('update \\"branches');
  const answer = (status) => new Response("", { status });
  const busy = Response.json({
    results: [{ type: "error", error: { message: "database is locked", code: "SQLITE_BUSY" } }],
  });

  const writes = failing(catalog, movesHead, answer(429), answer(503), busy);
  await workflow.save("# Two");
  assert.equal(writes.count, 4);

  failing(catalog, () => true, answer(502), answer(504));
  assert.equal(await workflow.script(), "# Two");

  const lost = failing(catalog, movesHead, answer(502));
  const { detail } = await site.owner.problem(503, "PUT", `${workflow.path}/script`, "# Three");
  assert.deepEqual([lost.count, detail.split(".")[0]], [1, "The catalog is busy or failing"]);
});

Deno.test("R2's passing errors are tried again, and others are not", async () => {
  const errors = [
    "put: Reduce your rate. (10058)",
    "put: Internal error. (10001)",
    undefined,
    "put: Too large. (100100)",
  ];
  const put = () => {
    const message = errors.shift();
    return message ? Promise.reject(new Error(message)) : Promise.resolve();
  };
  const blobs = r2Blobs({ put, head: () => Promise.resolve(null) });
  await blobs.put("a", new Uint8Array(1));
  await assert.rejects(blobs.put("a", new Uint8Array(1)), /Too large/);
});
