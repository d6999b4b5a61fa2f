import assert from "node:assert/strict";
import { openSite } from "../support/site.ts";

Deno.test("history over HTTP", async (test) => {
  using site = await openSite();
  const { owner } = site;
  const branchOf = async (workflow, name) => {
    await owner.json("POST", `/workflows/${workflow.id}/branches`, { name });
    return owner.open(workflow.id, name);
  };

  await test.step("the log pages back, and restoring adds to it", async () => {
    const workflow = await owner.workflow("sort a\n", { "t.csv": "a\n1\n" });
    await workflow.save("sort b\nchart\n");
    const log = (query = "") => owner.json("GET", `${workflow.path}/history${query}`);
    const [, second, first] = await log();
    assert.deepEqual(await log(`?from=${second.hash}&limit=1`), [second]);
    await owner.json("POST", `${workflow.path}/restore`, { revision: first.hash });
    assert.equal(await workflow.script(), "sort a\n");
    assert.deepEqual((await log()).map(({ summary }) => summary), [
      "Changed sort; removed chart, t.csv",
      "Changed sort; added chart",
      "Added t.csv",
      "Created the workflow",
    ]);
  });

  await test.step("a second merge starts where the first one ended", async () => {
    const main = await owner.workflow("sort a\nstore b\n");
    const side = await branchOf(main, "side");
    const merge = (into, body) => owner.json("POST", `${into.path}/merge`, body);
    await side.save("sort x\nstore b\n");
    await main.save("sort a\nstore y\n");
    assert.equal((await merge(main, { from: "side", preview: true })).script, "sort x\nstore y\n");
    assert.equal(await main.script(), "sort a\nstore y\n");
    await merge(main, { from: "side" });
    assert.equal((await merge(main, { from: "side" })).merged, false);
    await side.save("sort z\nstore b\n");
    for (const [into, from] of [[main, "side"], [side, "main"]]) {
      assert.deepEqual((await merge(into, { from })).conflicts, []);
      assert.equal(await into.script(), "sort z\nstore y\n");
    }
  });

  await test.step("a draft keeps its ids, and a hash from elsewhere grants nothing", async () => {
    const workflow = await owner.workflow();
    const other = await owner.workflow();
    const foreign = await other.upload("secret.csv", "a\n42\n");
    const path = `${workflow.path}/draft`;
    const draft = { script: "sort a\n\nchart", ids: ["one", "two"], files: [] };
    const before = (await workflow.view()).head;
    const { head, objects } = await owner.json("PUT", path, draft);
    assert.deepEqual(JSON.parse(objects[head]).cells.map(({ id }) => id), draft.ids);
    assert.equal(await workflow.script(), draft.script);
    await owner.problem(412, "PUT", path, draft, { "If-Match": `"${before}"` });
    await owner.problem(422, "PUT", path, { ...draft, ids: ["one"] });
    await owner.problem(404, "PUT", path, { ...draft, files: [{ name: "x", hash: foreign.hash }] });
    await owner.problem(404, "POST", `${workflow.path}/restore`, { revision: foreign.head });
    await owner.problem(404, "GET", `${workflow.path}/revisions/${foreign.head}`);
    await owner.problem(404, "GET", `${workflow.path}/history?from=${foreign.head}`);
  });

  await test.step("tables are compared by their contents", async () => {
    async function compare(before, after) {
      const files = { "a.csv": before, "b.csv": after };
      const { cells } = await (await owner.workflow('load "a.csv"\nload "b.csv"', files)).run();
      return owner.json("GET", `/tables/${cells[0].output}/difference/${cells[1].output}`);
    }
    const { columns, rows } = await compare(
      "k,n,old\na,1,x\ntwin,,x\ntwin,,x\nb,2,x\nc,3,x\n",
      "n,k,new\n1,a,y\n,twin,y\n2,b,y\n3.5,c,y\n4,d,y\n",
    );
    assert.deepEqual(columns, {
      shared: ["k", "n"],
      removed: ["old"],
      added: ["new"],
      retyped: [{ name: "n", before: "integer", after: "number" }],
    });
    assert.deepEqual(rows, {
      removed: 1,
      added: 1,
      changed: 1,
      reordered: false,
      samples: [
        { before: { position: 2, values: ["twin", null] } },
        { before: { position: 4, values: ["c", 3] }, after: { position: 3, values: ["c", 3.5] } },
        { after: { position: 4, values: ["d", 4] } },
      ],
    });
    const numbers = Array.from({ length: 70_000 }, (_, at) => at);
    const csv = (list) => `n\n${list.join("\n")}\n`;
    const shuffled = await compare(csv(numbers), csv([-1, ...numbers.toReversed()]));
    assert.deepEqual({ ...shuffled.rows, samples: [] }, {
      removed: 0,
      added: 1,
      changed: 0,
      reordered: true,
      samples: [],
    });
  });
});
