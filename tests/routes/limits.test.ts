import assert from "node:assert/strict";
import { sql } from "drizzle-orm";
import { statusesOf } from "../support/client.ts";
import { openSite } from "../support/site.ts";

Deno.test("rate limits hold across instances", async (test) => {
  const variables = { CAIRN_RUNS_PER_MINUTE: "4", CAIRN_ADDRESS_HEADER: "X-Forwarded-For" };
  using one = await openSite({ variables });
  using two = await openSite({ variables, data: one.data });
  const sites = [one, two];
  const { catalog } = one.machine;
  const endWindows = () => catalog.run(sql`update throttles set ends_at = 0`);
  /** So that no window ends by itself, however slowly this runs. */
  const holdWindows = () => catalog.run(sql`update throttles set ends_at = ends_at + 3600000`);
  const count = (statuses, status) => statuses.filter((each) => each === status).length;

  await test.step("of a burst of guesses at one password, ten are looked at", async () => {
    const guess = (site, email) => site.visitor.send("POST", "/sign-in", { email, password: "no" });
    const burst = Array.from({ length: 14 }, (_, at) => guess(sites[at % 2], "a@example.org"));
    const responses = await Promise.all(burst);
    const statuses = responses.map(({ status }) => status);
    assert.deepEqual([count(statuses, 401), count(statuses, 429)], [10, 4]);
    const wait = Number(responses.find(({ status }) => status === 429).headers.get("Retry-After"));
    assert.ok(wait > 0 && wait <= 900);
    assert.equal((await guess(one, "b@example.org")).status, 401);
    await endWindows();
    assert.equal((await guess(two, "a@example.org")).status, 401);
  });

  await test.step("a client is known by what the proxy added, not by what it wrote", async () => {
    const from = (list) =>
      two.visitor.status("POST", "/sign-in", { email: "c@example.org", password: "no" }, {
        "X-Forwarded-For": list,
      });
    await endWindows();
    assert.equal(await from("192.0.2.1"), 401);
    await catalog.run(sql`update throttles set count = 30 where name like 'client %'`);
    await holdWindows();
    assert.equal(await from("192.0.2.9, 192.0.2.1"), 429);
    assert.equal(await from("192.0.2.2"), 401);
  });

  await test.step("runs, actions and shares count together, for each user", async () => {
    const [here, there] = [await one.user("ann"), await two.user("ann")];
    const workflow = await here.workflow("parameter a = 1");
    const { cells: [{ key }] } = await workflow.run();
    await holdWindows();
    const action = await here.json("GET", `/objects/${key}`);
    await there.json("POST", `/workflows/${workflow.id}/actions`, action);
    await workflow.share({ visibility: "link" });
    await there.open(workflow.id).run();
    await here.problem(429, "POST", `${workflow.path}/run`, undefined, {
      Accept: "text/event-stream",
    });
    await there.problem(429, "POST", `/workflows/${workflow.id}/actions`, action);
    await workflow.save("parameter a = 2");
    await (await (await one.user("bo")).workflow()).run();
    await endWindows();
    assert.equal(statusesOf(await workflow.run()), "ran");
  });
});

Deno.test("the storage quota", async (test) => {
  using site = await openSite({ variables: { CAIRN_QUOTA_MB: "1", CAIRN_LOG: "off" } });
  const [ann, ed] = [await site.user("ann"), await site.user("ed")];
  const used = async (client = ann) => (await client.json("GET", "/me/storage")).usedBytes;
  const bytes = (fill, kilobytes) => new Uint8Array(kilobytes * 1024).fill(fill);
  const numbers = `n\n${Array.from({ length: 30_000 }, (_, at) => at).join("\n")}`;
  const [first, second] = [await ann.workflow(), await ann.workflow()];

  await test.step("counts bytes once, against the workflow's owner", async () => {
    const before = await used();
    await first.admit("ed", "editor");
    await ed.open(first.id).upload("a", bytes(1, 500));
    await second.upload("same", bytes(1, 500));
    const added = await used() - before;
    assert.ok(added >= 512_000 && added < 514_000, `${added} bytes were added`);
    assert.equal(await used(ed), 0);
  });

  await test.step("refuses a file that would pass it, with or without a length", async () => {
    const { head } = await first.view();
    const body = bytes(2, 600);
    for (const headers of [{}, { "Content-Length": String(body.length) }]) {
      const { detail } = await ed.problem(507, "PUT", `${first.path}/files/b`, body, headers);
      assert.match(detail, /storage quota/);
    }
    await ann.problem(507, "PUT", "/library/b?raw=true", body);
    assert.equal((await first.view()).head, head);
  });

  await test.step("fails the cell that would pass it", async () => {
    await first.upload("n.csv", numbers);
    await first.save('load "n.csv"\ncalculate a = n / 7, b = n / 9, c = n / 11');
    const report = await first.run();
    assert.equal(statusesOf(report), "ran failed");
    assert.match(report.cells[1].error, /storage quota/);
    await first.save('```js\n"x".repeat(600_000)\n```');
    assert.match((await first.run()).cells[0].error, /storage quota/);
    assert.ok(await used() <= 2 ** 20);
  });

  await test.step("a full account still saves text, and reads what it has", async () => {
    await site.owner.json("PATCH", "/people/ann", { quotaBytes: 1000 });
    await first.save('load "n.csv"\nfilter n < 3');
    assert.equal(statusesOf(await first.run()), "reused failed");
    await ann.problem(507, "POST", "/workflows", { title: "More" });
    await ann.problem(507, "POST", `/workflows/${first.id}/copies`);
  });

  await test.step("deleting workflows makes room", async () => {
    const { cells: [{ key, output }] } = await first.run();
    await ann.json("DELETE", `/workflows/${first.id}`);
    assert.ok(await used() > 512_000, "the second still holds the file");
    await ann.problem(404, "GET", `/tables/${output}`);
    await ann.problem(404, "GET", `/results/${key}`);
    await ann.json("DELETE", `/workflows/${second.id}`);
    assert.deepEqual(await ann.json("GET", "/me/storage"), {
      usedBytes: 0,
      quotaBytes: 1000,
      holders: [],
    });
    assert.equal((await site.owner.json("GET", "/me/storage")).quotaBytes, null);
  });
});
