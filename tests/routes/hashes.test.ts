import assert from "node:assert/strict";
import { openSite } from "../support/site.ts";

const UNKNOWN = "0".repeat(64);

Deno.test("a hash is not a permission", async (test) => {
  using site = await openSite();
  const { owner, visitor } = site;
  const other = await site.user("other");
  const workflow = await owner.workflow('load "t.csv"', { "t.csv": "secret\nearlier\n" });
  const earlier = (await workflow.run()).cells[0];
  const { head: parent } = await workflow.view();
  const { hash: file, head } = await workflow.upload("t.csv", "secret\nnow\n");
  const { snapshot, cells: [{ key, output }] } = await workflow.run();
  const chunk = (await owner.json("GET", `/objects/${output}`)).columns[0].chunks[0].hash;
  const reached = [snapshot, head, file, key, output, chunk];
  const statuses = (client, hashes, query = "") =>
    Promise.all(hashes.map((hash) => client.status("GET", `/objects/${hash}${query}`)));
  const all = (status, hashes = reached) => hashes.map(() => status);

  await test.step("forbidden looks the same as unknown", async () => {
    for (const client of [visitor, other]) {
      for (const route of ["objects", "tables"]) {
        const answer = (hash) => client.problem(404, "GET", `/${route}/${hash}`);
        assert.deepEqual(await answer(output), await answer(UNKNOWN));
      }
      assert.deepEqual(await statuses(client, reached), all(404));
      await client.problem(404, "GET", `/results/${key}?workflow=${workflow.id}`);
    }
    await other.problem(404, "GET", `/results/${key}`);
    await other.problem(404, "GET", `${workflow.path}/script`);
    assert.deepEqual(await other.json("GET", "/workflows"), []);
    await visitor.as("cairn_wrong").problem(401, "GET", "/workflows");
  });

  await test.step("naming a hash in an action, a branch or a file grants nothing", async () => {
    const own = await other.workflow();
    const action = await owner.json("GET", `/objects/${key}`);
    await other.problem(404, "POST", `/workflows/${own.id}/actions`, action);
    await other.problem(404, "POST", `/workflows/${own.id}/branches`, { name: "b", from: head });
    await own.upload("copy", await (await owner.send("GET", `/objects/${output}`)).bytes());
    await other.problem(422, "GET", `/tables/${output}`);
    const sort = {
      ...action,
      command: "sort",
      args: { columns: ["secret"] },
      inputs: { input: output },
    };
    assert.equal((await other.json("POST", `/workflows/${own.id}/actions`, sort)).status, "failed");
    assert.deepEqual(await statuses(other, [chunk]), [404]);
  });

  await test.step("a link reaches its snapshot with its token, and no history", async () => {
    const { id } = await workflow.share({ visibility: "link" });
    const query = `?share=${id}`;
    assert.deepEqual(await statuses(visitor, reached, query), all(200));
    assert.deepEqual(await statuses(visitor, reached), all(404));
    const history = [parent, earlier.key, earlier.output];
    assert.deepEqual(await statuses(visitor, history, query), all(404, history));
    const response = await visitor.send("GET", `/objects/${output}${query}`);
    assert.match(response.headers.get("Cache-Control"), /^private/);
    await visitor.problem(401, "POST", `${workflow.path}/run${query}`);

    await owner.json("DELETE", `/workflows/${workflow.id}/shares/${id}`);
    assert.deepEqual(await statuses(visitor, reached, query), all(404));
  });

  await test.step("a public share needs no token, and stays pinned", async () => {
    const { id } = await workflow.share({ visibility: "public" });
    const response = await visitor.send("GET", `/objects/${output}`);
    assert.match(response.headers.get("Cache-Control"), /^public/);
    await workflow.save('load "t.csv"\ncalculate more = 1');
    const { cells } = await workflow.run();
    assert.equal((await visitor.json("GET", `/shares/${id}`)).snapshot, snapshot);
    assert.deepEqual(await statuses(visitor, [cells[1].output]), [404]);
    await owner.json("DELETE", `/workflows/${workflow.id}/shares/${id}`);
  });

  await test.step("a share that follows a branch gains and loses with it", async () => {
    const query = `?share=${(await workflow.share({ visibility: "link", follow: "main" })).id}`;
    const { hash } = await workflow.upload("t.csv", "secret\nlater\n");
    const { cells } = await workflow.run();
    assert.deepEqual(await statuses(visitor, [hash, cells[1].output, file, output], query), [
      200,
      200,
      404,
      404,
    ]);
  });
});
