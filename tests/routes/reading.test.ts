import assert from "node:assert/strict";
import { gunzipSync } from "node:zlib";
import { openSite } from "../support/site.ts";

const SCRIPT = 'load "t.csv"\nchart';
const FILES = { "t.csv": "k,n\na,1\n" };

Deno.test("a copy of a share has its cells, files and look, and none of its history", async () => {
  using site = await openSite();
  const workflow = await site.owner.workflow(SCRIPT, FILES);
  const { hash: dropped } = await workflow.upload("secret.csv", "s\n1\n");
  await site.owner.json("DELETE", `${workflow.path}/files/secret.csv`);
  await site.owner.json("PATCH", `/workflows/${workflow.id}`, { accent: "blue", folder: "Mine" });
  const share = await workflow.share({ visibility: "link" });
  await workflow.save(`${SCRIPT}\n> Written after sharing.`);

  const other = await site.user("other");
  await other.problem(404, "POST", `/workflows/${workflow.id}/copies`);
  const { id } = await other.json("POST", `/shares/${share.id}/copies`);
  await site.owner.json("DELETE", `/workflows/${workflow.id}/shares/${share.id}`);
  await other.problem(404, "POST", `/shares/${share.id}/copies`);

  const { role, accent, folder } = await other.json("GET", `/workflows/${id}`);
  assert.deepEqual({ role, accent, folder }, { role: "owner", accent: "blue", folder: "" });
  assert.equal(await other.open(id).script(), SCRIPT);
  const { cells } = await other.open(id).run();
  assert.deepEqual(cells.map((cell) => cell.status), ["ran", "ran"]);
  assert.deepEqual(await other.rows(cells[0].output), [{ k: "a", n: 1 }]);
  await other.problem(404, "GET", `/objects/${dropped}`);
});

Deno.test("a duplicate reuses its owner's results; a look that is unknown is refused", async () => {
  using site = await openSite();
  const workflow = await site.owner.workflow(SCRIPT, FILES);
  const { cells: [table, chart] } = await workflow.run();
  const { id } = await site.owner.json("POST", `/workflows/${workflow.id}/copies`);
  const { cells } = await site.owner.open(id).run();
  assert.deepEqual(cells.map((cell) => cell.status), ["reused", "reused"]);

  await site.owner.problem(400, "PATCH", `/workflows/${id}`, { accent: "url(x)" });
  await site.owner.problem(422, "GET", `/charts/${table.output}`);
  await site.owner.problem(400, "GET", `/charts/${chart.output}?width=99999`);
  await site.visitor.problem(404, "GET", `/charts/${chart.output}`);
});

Deno.test("a page of rows is packed for whoever takes gzip, and still matches its tag", async () => {
  using site = await openSite();
  const { cells } = await (await site.owner.workflow('load "t.csv"', FILES)).run();
  const path = `/tables/${cells[0].output}/page`;
  const packed = await site.owner.send("GET", path, undefined, { "Accept-Encoding": "gzip" });
  assert.deepEqual(
    JSON.parse(gunzipSync(await packed.bytes())),
    await site.owner.json("GET", path),
  );
  const known = { "If-None-Match": packed.headers.get("ETag") };
  assert.equal(await site.owner.status("GET", path, undefined, known), 304);
});
