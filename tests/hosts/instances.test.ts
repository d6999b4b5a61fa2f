import assert from "node:assert/strict";
import { attempts } from "../../db/schema.ts";
import { startBucket } from "../support/bucket.ts";
import { Client } from "../support/client.ts";
import { folderWith } from "../support/folders.ts";
import { startHrana } from "../support/hrana.ts";
import { startServer } from "../support/processes.ts";
import { openSite } from "../support/site.ts";
import { assertSound, numbers, SUMMING, sumOf } from "../support/stores.ts";

Deno.test("three instances on one catalog and one bucket", async (test) => {
  using folder = folderWith();
  await using catalog = startHrana(folder.at("catalog.db"));
  await using bucket = await startBucket();
  const env = { ...bucket.variables, CAIRN_CATALOG_URL: catalog.url, CAIRN_LOG: "info" };
  await using stack = new AsyncDisposableStack();
  // They start together, so they also race to make the tables.
  const servers = await Promise.all(
    ["deno", "bun", "bun"].map(async (runtime) => stack.use(await startServer({ runtime, env }))),
  );
  using site = await openSite({ variables: { ...env, CAIRN_LOG: "error" } });
  const clients = servers.map(({ origin }) => new Client(fetch, origin, site.owner.token));

  await test.step("execute a key once for 50 concurrent requests", async () => {
    const workflow = await clients[0].workflow(SUMMING);
    const { hash } = await clients[1].open(workflow.id).upload("t.csv", numbers());
    const other = await (await site.user("other")).workflow('load "t.csv"', { "t.csv": "n\n1" });
    const { key } = (await other.run()).cells[0];
    const model = JSON.parse(new TextDecoder().decode(await site.machine.objects.read(key)));
    const action = { ...model, inputs: { [Object.keys(model.inputs)[0]]: hash } };

    const answers = await Promise.all(Array.from(
      { length: 50 },
      (_, n) => clients[n % 3].json("POST", `/workflows/${workflow.id}/actions`, action),
    ));
    assert.deepEqual(answers.map(({ status }) => status).sort(), [
      "ran",
      ...Array(49).fill("reused"),
    ]);
    answers.forEach(({ result }) => assert.deepEqual(result, answers[0].result));
    const tried = await site.machine.catalog.select().from(attempts);
    assert.equal(tried.filter(({ key }) => key === answers[0].key).length, 1);
    const response = await clients[2].send("POST", `${workflow.path}/run`);
    assert.doesNotMatch(response.headers.get("Server-Timing"), /blobs;dur=0$/, "threads count too");
    const { cells } = await response.json();
    assert.equal((await clients[0].rows(cells[2].output))[0].x, sumOf());
  });

  await test.step("lose none of the edits of concurrent editors", async () => {
    const { id, path } = await clients[0].workflow("# Start");
    const expected = ["# Start"];
    await Promise.all([0, 1, 2, 3, 4, 5].map(async (editor) => {
      const client = clients[editor % 3];
      for (let step = 0; step < 4; step++) {
        const text = `# Editor ${editor}, step ${step}`;
        expected.push(text);
        if (editor < 4) {
          await client.open(id).edit({ op: "insert", after: null, text });
          continue;
        }
        for (let status = 412; status !== 200;) {
          assert.equal(status, 412);
          const read = await client.send("GET", `${path}/script`);
          const headers = { "If-Match": read.headers.get("ETag") };
          status = await client.status(
            "PUT",
            `${path}/script`,
            `${await read.text()}\n${text}`,
            headers,
          );
        }
      }
    }));
    const lines = (await clients[1].open(id).script()).split("\n").filter(Boolean);
    assert.deepEqual(lines.sort(), expected.sort());
    await assertSound(site.machine);
  });

  await test.step("log each request as JSON, under the id that its answer has, with no secret", async () => {
    const share = await (await clients[0].workflow("# Shared")).share({ visibility: "link" });
    for (const [index, client] of clients.entries()) {
      const response = await client.send(
        "GET",
        `/shares/${share.id}`,
        undefined,
        index ? {} : { "X-Request-Id": "from-proxy" },
      );
      await response.body.cancel();
      const id = response.headers.get("X-Request-Id");
      assert.match(id, index ? /^[0-9a-f]{16}$/ : /^from-proxy$/);
      assert.match(
        response.headers.get("Server-Timing"),
        /^total;dur=[\d.]+, catalog;dur=[\d.]+, blobs;dur=0$/,
      );
      const { code, stderr } = await servers[index].stop();
      const lines = stderr.split("\n").filter((line) => line.startsWith("{")).map((line) =>
        JSON.parse(line)
      );
      const { method, route, status, user, queries } = lines.find((line) => line.id === id);
      assert.deepEqual([method, route, status, user, queries > 0], [
        "GET",
        "/api/v1/shares/:share",
        200,
        "owner",
        true,
      ]);
      assert.deepEqual([code, lines.at(-1).event], [0, "stopped"]);
      assert.ok(!stderr.includes(share.id) && !stderr.includes(client.token));
    }
  });
});
