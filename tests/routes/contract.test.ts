import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { tableFromIPC } from "@uwdata/flechette";
import { openSite } from "../support/site.ts";

const CSV = 'n,t,d\n1,=1+1,2024-03-25\n2,"a,b",\n3,,2024-01-01\n';
const sha256 = (data) => createHash("sha256").update(data).digest("hex");

Deno.test("the API", async (test) => {
  using site = await openSite({ variables: { CAIRN_UPLOAD_MB: "1" } });
  const { owner, visitor } = site;
  const workflow = await owner.workflow('load "t.csv"\nfilter n > 1 # why\n', { "t.csv": CSV });
  const { cells: [loaded, filtered], snapshot } = await workflow.run();
  const B = workflow.path;

  await test.step("describes itself to anyone", async () => {
    assert.deepEqual(await visitor.json("GET", "/health"), { status: "ok" });
    assert.ok((await visitor.json("GET", "/commands")).some(({ name }) => name === "group by"));
    const document = await visitor.json("GET", "/openapi.json");
    const branch = "/workflows/{id}/branches/{branch}";
    for (
      const route of [
        "post /workflows",
        `get ${branch}/script`,
        `put ${branch}/script`,
        `put ${branch}/files/{name}`,
        `post ${branch}/run`,
        "post /workflows/{id}/actions",
        "get /objects/{hash}",
        "get /results/{key}",
        "get /tables/{hash}",
        "post /workflows/{id}/shares",
        "delete /workflows/{id}/shares/{share}",
      ]
    ) {
      const [method, path] = route.split(" ");
      assert.ok(document.paths[path]?.[method], route);
    }
    for (const [, name] of JSON.stringify(document).matchAll(/"#\/components\/schemas\/(.+?)"/g)) {
      assert.ok(document.components.schemas[name], name);
    }
  });

  await test.step("publishes patterns that a client can check its requests by", async () => {
    const document = await visitor.json("GET", "/openapi.json");
    const patterns = JSON.stringify(document).match(/"pattern":"(?:[^"\\]|\\.)*"/g);
    assert.deepEqual(patterns.filter((pattern) => /\/[a-z]+"$/.test(pattern)), [], "no flags");
    const { schema } = document.paths["/invitations/accept"].post.requestBody
      .content["application/json"];
    const name = new RegExp(schema.properties.name.pattern);
    assert.deepEqual(["Zoë 李", "a\nb", "a\x85"].map((one) => name.test(one)), [
      true,
      false,
      false,
    ]);
  });

  await test.step("names every object by the SHA-256 of its bytes", async () => {
    for (const hash of [snapshot, loaded.key, loaded.output, sha256(CSV)]) {
      const response = await owner.send("GET", `/objects/${hash}`);
      assert.equal(sha256(await response.bytes()), hash);
      assert.equal(response.headers.get("ETag"), `"${hash}"`);
      assert.match(response.headers.get("Cache-Control"), /^private.*immutable/);
    }
  });

  await test.step("serves ranges, and nothing to who has the bytes", async () => {
    const get = (headers) => owner.send("GET", `/objects/${sha256(CSV)}`, undefined, headers);
    const part = await get({ Range: "bytes=2-4" });
    assert.deepEqual([part.status, await part.text()], [206, "t,d"]);
    assert.equal(part.headers.get("Content-Range"), `bytes 2-4/${CSV.length}`);
    assert.equal(await (await get({ Range: "bytes=-3" })).text(), "01\n");
    assert.equal((await get({ Range: "bytes=999-" })).status, 416);
    assert.equal((await get({ "If-None-Match": `"${sha256(CSV)}"` })).status, 304);
  });

  await test.step("gives a table's rows by page, as JSON, CSV or Arrow", async () => {
    const get = (query) => owner.send("GET", `/tables/${loaded.output}?${query}`);
    assert.deepEqual(await (await get("offset=1&limit=1")).json(), [{ n: 2, t: "a,b", d: null }]);
    assert.deepEqual(await (await get("offset=9")).json(), []);
    assert.equal(await (await get("format=csv")).text(), CSV.replace("=1+1", "'=1+1"));
    const arrow = tableFromIPC(await (await get("format=arrow")).bytes());
    assert.deepEqual([...arrow.getChild("t")], ["=1+1", "a,b", null]);
    const { detail } = await owner.problem(400, "GET", `/tables/${loaded.output}?limit=-1`);
    assert.match(detail, /limit/);
  });

  await test.step("executes one action, under the key that a run would use", async () => {
    const path = `/workflows/${workflow.id}/actions`;
    const action = await owner.json("GET", `/objects/${filtered.key}`);
    const reused = await owner.json("POST", path, action);
    assert.deepEqual([reused.key, reused.status], [filtered.key, "reused"]);
    const ran = await owner.json("POST", path, { ...action, args: { condition: "n == 1" } });
    assert.equal(ran.status, "ran");
    assert.deepEqual((await owner.rows(ran.result.outputs.main)).map(({ n }) => n), [1]);
    assert.deepEqual(await owner.json("GET", `/results/${ran.key}`), ran.result);
    const failed = await owner.json("POST", path, { ...action, args: { condition: "m == 1" } });
    assert.deepEqual([failed.status, failed.result], ["failed", null]);
    await owner.problem(404, "GET", `/results/${failed.key}`);
    await owner.problem(400, "POST", path, { ...action, args: { condition: "n ==" } });
    await owner.problem(400, "POST", path, { ...action, inputs: {} });
    await owner.problem(409, "POST", path, { ...action, version: 0 });
  });

  await test.step("saves text only over the head that it was meant for", async () => {
    const read = await owner.send("GET", `${B}/script`);
    const text = await read.text();
    const old = { "If-Match": read.headers.get("ETag") };
    const { head } = await owner.json("PUT", `${B}/script`, `${text}sort n\n`, old);
    assert.equal((await owner.problem(412, "PUT", `${B}/script`, "sort t", old)).head, head);
    assert.equal(await workflow.script(), `${text}sort n\n`);
    assert.deepEqual((await owner.json("GET", `/objects/${head}`)).parents, [
      JSON.parse(old["If-Match"]),
    ]);
  });

  await test.step("refuses bad input with its cause, and changes nothing", async () => {
    const { head } = await workflow.view();
    const syntax = await owner.problem(422, "PUT", `${B}/script`, "sort n\nsort");
    assert.deepEqual([syntax.line, syntax.column], [2, 5]);
    const json = { "Content-Type": "application/json" };
    assert.match(
      (await owner.problem(400, "POST", "/workflows", '{"title": ', json)).detail,
      /body is not valid JSON at line 1, column 11/,
    );
    assert.match((await owner.problem(400, "POST", "/workflows", { title: 1 })).detail, /title/);
    const large = ReadableStream.from([new Uint8Array(2 ** 20), new Uint8Array(1)]);
    assert.match(
      (await owner.problem(413, "PUT", `${B}/files/t.csv`, large)).detail,
      /limit of 1 MB/,
    );
    await owner.problem(422, "POST", `${B}/edits`, {
      edits: [{ op: "delete", id: loaded.id }, { op: "delete", id: "gone" }],
    });
    await owner.problem(400, "POST", "/workflows", { title: "A", text: "a misspelt field" });
    await owner.problem(415, "PUT", `${B}/files/t.csv`, new FormData());
    await owner.problem(404, "GET", "/nowhere");
    assert.equal((await workflow.view()).head, head);
  });

  await test.step("keeps every one of many concurrent changes", async () => {
    const crowded = await owner.workflow();
    const lines = Array.from({ length: 8 }, (_, index) => `sort c${index}`);
    await Promise.all(lines.map((text) => crowded.edit({ op: "insert", after: null, text })));
    assert.deepEqual((await crowded.script()).trim().split("\n").sort(), lines);
  });

  await test.step("keeps branches apart", async () => {
    const before = await workflow.script();
    await owner.json("POST", `/workflows/${workflow.id}/branches`, { name: "trial" });
    const trial = owner.open(workflow.id, "trial");
    await trial.save('load "t.csv"');
    assert.equal((await trial.run()).cells[0].status, "reused");
    assert.equal(await workflow.script(), before);
    await owner.problem(409, "POST", `/workflows/${workflow.id}/branches`, { name: "trial" });
  });
});
