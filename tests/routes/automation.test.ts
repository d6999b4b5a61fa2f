import assert from "node:assert/strict";
import { statusesOf } from "../support/client.ts";
import { openSite } from "../support/site.ts";

const SCRIPT = 'parameter least = 1\nload "t.csv"\nfilter n > least\nstore big\n';

const pathOf = (address) => address.replace(/^.*\/api\/v1/, "");

async function locationOf(client, path) {
  const response = await client.send("GET", path);
  assert.deepEqual([response.status, response.headers.get("Cache-Control")], [302, "no-store"]);
  return pathOf(response.headers.get("Location"));
}

Deno.test("a named output", async (test) => {
  using site = await openSite();
  const { owner, visitor } = site;
  const workflow = await owner.workflow(SCRIPT, { "t.csv": "n\n1\n2\n3\n" });
  const big = `${workflow.path}/outputs/big`;
  const rows = async (client, path) => client.json("GET", await locationOf(client, path));

  await test.step("leads to its hash, and never to an outdated one", async () => {
    await owner.problem(409, "GET", big);
    const { output } = (await workflow.run()).cells[2];
    assert.equal(await locationOf(owner, `${big}?format=csv`), `/tables/${output}?format=csv`);
    assert.equal((await rows(owner, `${workflow.path}/outputs/least`)).value, 1);
    assert.match((await owner.problem(404, "GET", `${big}g`)).detail, /"big"/);
    await workflow.upload("t.csv", "n\n5\n");
    await owner.problem(409, "GET", big);
    await workflow.run();
    assert.deepEqual(await rows(owner, big), [{ n: 5 }]);
  });

  await test.step("is left alone by a run with parameters, as is the branch", async () => {
    const before = await workflow.view();
    const { cells } = await workflow.run({ set: { least: 9 } });
    assert.deepEqual(await owner.rows(cells[3].output), []);
    assert.deepEqual(await workflow.view(), before);
    assert.deepEqual(await rows(owner, big), [{ n: 5 }]);
    await owner.problem(422, "POST", `${workflow.path}/run`, { set: { most: 1 } });
  });

  await test.step("is the last of its name, unless that is frozen or dropped", async () => {
    const more =
      "calculate m = 1\nstore big\nstore gone\ndrop gone\n```\nselect m\nstore big\n```\n";
    await workflow.save(SCRIPT + more);
    await workflow.run();
    const outputs = await owner.json("GET", `${workflow.path}/outputs`);
    assert.deepEqual(outputs.map(({ name, kind }) => `${name} ${kind}`), [
      "least value",
      "big table",
    ]);
    assert.deepEqual(await rows(owner, big), [{ m: 1, n: 5 }]);
    await workflow.save(SCRIPT);
  });

  await test.step("is open to other sites only if it is public", async () => {
    const allowed = async (client, path, headers) => {
      const response = await client.send("GET", path, undefined, {
        Origin: "https://a.example",
        ...headers,
      });
      assert.ok(response.status < 400, path);
      assert.equal(response.headers.get("Access-Control-Allow-Credentials"), null);
      return response.headers.get("Access-Control-Allow-Origin");
    };
    const link = `/shares/${(await workflow.share({ visibility: "link" })).id}/outputs/big`;
    assert.equal(await allowed(owner, await locationOf(owner, big)), null);
    assert.equal(await allowed(visitor, await locationOf(visitor, link)), null);

    const { id } = await workflow.share({ visibility: "public", follow: "main" });
    const open = `/shares/${id}/outputs/big`;
    const table = await locationOf(visitor, open);
    const object = table.replace("tables", "objects");
    for (const path of [open, table, `${table}/page`, object]) {
      assert.equal(await allowed(visitor, path), "*");
    }
    assert.equal(await allowed(visitor, object, { Range: "bytes=0-3" }), "*");
    const { status, headers } = await visitor.send("OPTIONS", object);
    assert.deepEqual([status, headers.get("Access-Control-Allow-Methods")], [204, "GET, HEAD"]);

    await workflow.upload("t.csv", "n\n6\n");
    await workflow.run();
    assert.deepEqual([await rows(visitor, open), await rows(visitor, link)], [[{ n: 6 }], [{
      n: 5,
    }]]);
  });
});

Deno.test("a webhook", async (test) => {
  let served = 0;
  await using source = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => new Response(`n\n${++served}\n`, { headers: { "Content-Type": "text/csv" } }),
  );
  const host = `127.0.0.1:${source.addr.port}`;
  using site = await openSite({ variables: { CAIRN_FETCH_ALLOW: host } });
  const [ann, bo] = [await site.user("ann"), await site.user("bo")];
  await ann.json("PUT", "/library/rates?file=t.csv", "rate\n1\n");
  const workflow = await ann.workflow(
    `download rates\nstore rates\nload "http://${host}/t.csv"\nstore live`,
  );
  const hooks = `/workflows/${workflow.id}/hooks`;
  const { id, url } = await ann.json("POST", hooks);
  const rows = async (name) =>
    ann.json("GET", await locationOf(ann, `${workflow.path}/outputs/${name}`));

  await test.step("refreshes pinned inputs and runs, where a run alone keeps them", async () => {
    await workflow.run();
    await ann.json("PUT", "/library/rates?file=t.csv", "rate\n2\n");
    await workflow.run();
    assert.deepEqual([await rows("live"), await rows("rates")], [[{ n: 1 }], [{ rate: 1 }]]);
    const { snapshot, ...outcome } = await site.visitor.json("POST", pathOf(url), {
      any: "payload",
    }, {
      Authorization: "Basic c2VuZGVy",
    });
    assert.deepEqual(outcome, { status: "done", cells: { ran: 2, inert: 2 } });
    assert.deepEqual([await rows("live"), await rows("rates")], [[{ n: 2 }], [{ rate: 2 }]]);
    await site.visitor.problem(404, "GET", `/objects/${snapshot}`);
    assert.ok(!JSON.stringify(await ann.json("GET", hooks)).includes(url.slice(-48)));
  });

  await test.step("says that a cell failed, and not why", async () => {
    await workflow.save("download rates\nselect confidential");
    const outcome = await site.visitor.json("POST", pathOf(url));
    assert.equal(outcome.status, "failed");
    assert.doesNotMatch(JSON.stringify(outcome), /confidential/);
  });

  await test.step("ends when it is revoked, or its maker may no longer run", async () => {
    await workflow.admit("bo", "owner");
    const theirs = pathOf((await bo.json("POST", hooks)).url);
    await workflow.admit("bo", "viewer");
    await site.visitor.problem(403, "POST", theirs);
    await ann.json("DELETE", `/workflows/${workflow.id}/members/bo@cairn.invalid`);
    await ann.json("DELETE", `${hooks}/${id}`);
    await site.visitor.problem(404, "POST", pathOf(url));
    assert.deepEqual(await ann.json("GET", hooks), []);
  });
});

Deno.test("a run too long for one request carries on with the next, on any instance", async () => {
  // With next to no time, each request ends after the first cell that runs.
  const variables = { CAIRN_RUN_SECONDS: "0.0000001" };
  using one = await openSite({ variables });
  using two = await openSite({ variables, data: one.data });
  const script =
    'load "t.csv"\nupload log append=true\ncalculate a = n + 1\ncalculate b = a + 1\n' +
    "select nothing\nsort a";
  const { id } = await one.owner.workflow(script, { "t.csv": "n\n1\n" });
  const reports = [await one.owner.open(id).run()];
  while (reports.at(-1).resume !== undefined && reports.length < 10) {
    const { owner } = [one, two][reports.length % 2];
    reports.push(await owner.open(id).run({ resume: reports.at(-1).resume }));
  }
  assert.equal(statusesOf(reports[0]), "ran ready ready waiting waiting waiting");
  assert.equal(statusesOf(reports.at(-1)), "reused reused reused reused failed blocked");
  assert.equal(reports.length, 4);
  assert.equal((await one.owner.json("GET", "/library/log")).newest.version, 1);
});
