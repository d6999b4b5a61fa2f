import assert from "node:assert/strict";
import { openSite } from "../support/site.ts";

Deno.test("a pinned result has the time at which it was first fetched", async () => {
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => new Response("a\n1\n", { headers: { "Content-Type": "text/csv" } }),
  );
  using site = await openSite({ variables: { CAIRN_FETCH_ALLOW: "127.0.0.1" } });
  const load = `load "http://127.0.0.1:${server.addr.port}/a.csv"`;
  const first = await site.owner.workflow(`${load}\nsort a`);
  assert.deepEqual((await first.view()).fetched, {});
  await first.run();
  await site.machine.catalog.run("update attempts set started_at = 86400000");
  const then = "1970-01-02T00:00:00.000Z";

  const second = await site.owner.workflow(`${load}\nsort a`);
  const [{ id, status }] = (await second.run()).cells;
  assert.equal(status, "reused");
  assert.deepEqual((await second.view()).fetched, { [id]: then });
  const share = await second.share({ visibility: "link" });

  await second.save(`${load} refreshed=now`);
  await second.run();
  assert.ok((await second.view()).fetched[id] > then);
  assert.deepEqual((await site.visitor.json("GET", `/shares/${share.id}`)).fetched, { [id]: then });
});
