import assert from "node:assert/strict";
import { openSite } from "../support/site.ts";

Deno.test("a public object that is served from memory", async (test) => {
  using site = await openSite();
  const { owner, visitor } = site;
  const files = { "t.csv": "n\n41\n" };
  const workflow = await owner.workflow(`load "t.csv"`, files);
  const { cells: [{ output }] } = await workflow.run();
  const { hash: file } = await workflow.upload("t.csv", files["t.csv"]);
  const { id } = await workflow.share({ visibility: "public" });
  async function answer(hash) {
    const response = await visitor.send("GET", `/objects/${hash}`);
    const varying = ["x-request-id", "server-timing"];
    const headers = [...response.headers].map((
      [name, value],
    ) => [name, varying.includes(name) || value]);
    return [response.status, headers, await response.text()];
  }

  await test.step("is answered as it was the first time", async () => {
    const first = [await answer(output), await answer(file)];
    assert.equal(first[1][2], files["t.csv"]);
    assert.deepEqual(await Promise.all([answer(output), answer(file)]), first);
  });

  await test.step("is not served by a catalog in which it is not public", async () => {
    using other = await openSite();
    await other.owner.workflow("", files);
    assert.equal(await other.visitor.status("GET", `/objects/${file}`), 404);
  });

  await test.step("is gone as soon as its share is revoked", async () => {
    await workflow.share({ visibility: "link" });
    await owner.send("DELETE", `/workflows/${workflow.id}/shares/${id}`);
    assert.deepEqual([(await answer(output))[0], (await answer(file))[0]], [404, 404]);
  });
});
