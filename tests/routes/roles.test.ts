import assert from "node:assert/strict";
import { packTar, unpackTar } from "modern-tar";
import { issueToken } from "../../db/accounts.ts";
import { createApp } from "../../functions/routes/app.ts";
import { signInLink } from "../../functions/routes/auth.ts";
import { openSite } from "../support/site.ts";
import { ROUTES } from "./role-table.ts";

/** The last five are the owner's tokens, but for one that has been revoked. */
const CALLERS = [
  "visitor",
  "link",
  "revoked link",
  "outsider",
  "viewer",
  "editor",
  "owner",
  "administrator",
  "viewer token",
  "editor token",
  "token for this workflow",
  "token for another workflow",
  "revoked token",
];

/** What each caller gets, in that order. A dot is the route's own status. */
const RULES = {
  //                             vis lnk rvk out vwr edt own adm  vT  eT  wT  oT  rT
  "anyone": "                      .   .   .   .   .   .   .   .   .   .   .   . 401",
  "anyone posts": "                .   .   .   .   .   .   .   . 403   .   .   . 401",
  "whoever has the address": "     .   .   .   .   .   .   .   .   .   .   .   .   .",
  "whoever has the link": "        .   . 404   .   .   .   .   .   .   .   .   . 401",
  "reader": "                    404   . 404 404   .   .   .   .   .   .   . 404 401",
  "viewer": "                    401 401 401 404   .   .   .   .   .   .   . 404 401",
  "editor": "                    401 401 401 404 403   .   .   . 403   .   . 404 401",
  "owner": "                     401 401 401 404 403 403   .   . 403 403   . 404 401",
  "viewer, into their account": "401 401 401 404   .   .   .   . 403   . 403 404 401",
  "owner, for their account": "  401 401 401 404 403 403   .   . 403 403 403 404 401",
  "dataset viewer": "            401 401 401 404   .   .   .   .   .   . 403 403 401",
  "dataset editor": "            401 401 401 404 403   .   .   . 403   . 403 403 401",
  "dataset owner": "             401 401 401 404 403 403   .   . 403 403 403 403 401",
  "any credential": "            401 401 401   .   .   .   .   .   .   .   .   . 401",
  "user reads": "                401 401 401   .   .   .   .   .   .   . 403 403 401",
  "user writes": "               401 401 401   .   .   .   .   . 403   . 403 403 401",
  "account": "                   401 401 401   .   .   .   .   . 403 403 403 403 401",
  "own token": "                 401 401 401 404 404 404   . 404 403 403 403 403 401",

  "administrator": "             401 401 401 403 403 403 403   . 403 403 403 403 401",
  "runner": "                    401 401 401 403 403 403 403   . 403 403 403 403 401",
};

const SCRIPT = 'load "t.csv"\nstore kept\nchart type=bar x=word y=n\n';

async function stage(site) {
  const { machine, visitor } = site;
  const { catalog } = machine;
  const ids = { outsider: "out", viewer: "vi", editor: "ed", owner: "ann", administrator: "owner" };
  const callers = { visitor: visitor.withCookies() };
  await site.user("guest");
  for (const [caller, id] of Object.entries(ids)) {
    await site.user(id);
    const authSite = { ...machine, ...machine.settings };
    callers[caller] = visitor.withCookies();
    await callers[caller].visit(await signInLink(authSite, visitor.origin, `${id}@cairn.invalid`));
    await callers[caller].json("PUT", "/texts/kept", "A template");
  }
  const owner = await site.user("ann");
  const tokenFor = async (limits) => (await issueToken(catalog, "ann", limits)).secret;

  async function newWorkflow(...content) {
    const workflow = await owner.workflow(...content);
    await workflow.admit("vi", "viewer");
    await workflow.admit("ed", "editor");
    const token = await tokenFor({ role: "owner", workflow: workflow.id });
    return { id: workflow.id, tokens: { "token for this workflow": token } };
  }

  async function newDataset(name) {
    await owner.json("PUT", `/library/${name}?raw=true`, "bytes");
    await owner.json("PUT", `/library/${name}/members/vi@cairn.invalid`, { role: "viewer" });
    await owner.json("PUT", `/library/${name}/members/ed@cairn.invalid`, { role: "editor" });
    return name;
  }

  const { id, tokens } = await newWorkflow(SCRIPT, { "t.csv": "word,n\nsecret,1\n" });
  const workflow = owner.open(id);
  const { cells } = await workflow.run();
  const [link, revoked] = [
    (await workflow.share({ visibility: "link" })).id,
    (await workflow.share({ visibility: "link" })).id,
  ];
  await owner.json("DELETE", `/workflows/${id}/shares/${revoked}`);
  await owner.json("POST", `/workflows/${id}/branches`, { name: "side" });
  const gone = await owner.json("POST", "/tokens", { name: "Gone", role: "owner" });
  await owner.json("DELETE", `/tokens/${gone.id}`);
  return {
    catalog,
    owner,
    callers,
    newWorkflow,
    newDataset,
    links: { "link": link, "revoked link": revoked },
    tokens: {
      ...tokens,
      "viewer token": await tokenFor({ role: "viewer" }),
      "editor token": await tokenFor({ role: "editor" }),
      "token for another workflow": await tokenFor({ workflow: (await owner.workflow()).id }),
      "revoked token": gone.secret,
    },
    script: SCRIPT,
    whose: { owner: "ann@cairn.invalid" },
    action: await owner.json("GET", `/objects/${cells[0].key}`),
    chart: cells[2].output,
    // The values of the paths' parameters.
    id,
    branch: "main",
    name: "kept",
    hash: cells[0].output,
    key: cells[0].key,
    revision: (await workflow.view()).head,
    email: "guest@cairn.invalid",
    person: "guest",
    provider: "none",
    secret: (await owner.json("POST", `/workflows/${id}/hooks`)).url.split("/").at(-1),
  };
}

async function statusOf(scene, route, caller, given = {}) {
  const [method, pattern] = route.split(" ");
  const link = scene.links[caller];
  const values = { ...scene, share: link ?? scene.links.link, ...given };
  const path = pattern.replace(/:(\w+)/g, (_, name) => values[name] ?? assert.fail(`no :${name}`));
  const query = new URLSearchParams({ ...given.query, ...link && { share: link } });
  const token = given.tokens?.[caller] ?? scene.tokens[caller];
  const isJson = given.body?.constructor === Object;
  const response = await (scene.callers[caller] ?? scene.callers.visitor).visit(
    `${/^\/(?:api\/|\*)/.test(path) ? "" : "/api/v1"}${path}?${query}`,
    {
      method,
      body: isJson ? JSON.stringify(given.body) : given.body,
      headers: {
        "Origin": "http://cairn.test",
        ...isJson && { "Content-Type": "application/json" },
        ...token && { Authorization: `Bearer ${token}` },
      },
    },
  );
  const text = await response.text();
  if (response.status >= 400) {
    assert.ok(!text.includes("secret,") && !text.includes(scene.hash), `${route} told ${caller}`);
  }
  return response.status;
}

Deno.test("every route answers every role as the table says", async (test) => {
  using site = await openSite({ variables: { CAIRN_LOG: "off" } });
  const scene = await stage(site);
  for (const [route, [rule, success, prepare]] of Object.entries(ROUTES)) {
    await test.step(`${route}: ${rule}`, async () => {
      const wanted = RULES[rule].trim().split(/ +/).map((word) => Number(word) || success);
      const got = [];
      let given = await prepare?.(scene);
      for (const caller of CALLERS) {
        got.push(await statusOf(scene, route, caller, given));
        // A refusal must leave things as they were, so the next caller meets the same ones.
        given = got.at(-1) < 400 && !route.startsWith("GET") ? await prepare?.(scene) : given;
      }
      const byCaller = (all) => Object.fromEntries(CALLERS.map((one, at) => [one, all[at]]));
      assert.deepEqual(byCaller(got), byCaller(wanted));
    });
  }
});

Deno.test("a runner's token opens the runner's routes of its workflow, and no other", async () => {
  using site = await openSite({ variables: { CAIRN_LOG: "off" } });
  const scene = await stage(site);
  const tokenOf = async (user, role, workflow) =>
    (await issueToken(scene.catalog, user, { role, workflow })).secret;
  const tokens = {
    "its own": await tokenOf("owner", "runner", scene.id),
    "of any workflow": await tokenOf("owner", "runner"),
    "of another workflow": await tokenOf("owner", "runner", "other"),
    "of no administrator": await tokenOf("ann", "runner", scene.id),
    "an administrator's, to edit": await tokenOf("owner", "editor", scene.id),
  };
  for (const [route, [rule, success, prepare]] of Object.entries(ROUTES)) {
    const callers = Object.keys(tokens).slice(0, rule === "runner" ? undefined : 2);
    const got = [];
    for (const caller of rule === "whoever has the address" ? [] : callers) {
      const given = await prepare?.(scene);
      got.push(await statusOf(scene, route, caller, { ...given, tokens }));
    }
    const wanted = rule === "runner" ? [success, success, 404, 403, 403] : got.map(() => 403);
    assert.deepEqual(got, wanted, route);
  }
  const asked = { name: "Mine", role: "runner", workflow: scene.id };
  assert.equal((await scene.owner.send("POST", "/tokens", asked)).status, 403);
});

Deno.test("role-table.ts has every route of the app, and no other", () => {
  const served = createApp().routes.filter(({ method }) => method !== "ALL")
    .map(({ method, path }) => `${method} ${path.replace(/^\/api\/v1/, "")}`);
  const listed = Object.keys(ROUTES).map((route) => route.split(" ", 2).join(" "));
  assert.deepEqual(
    {
      unlisted: [...new Set(served).difference(new Set(listed))],
      unserved: [...new Set(listed).difference(new Set(served))],
    },
    { unlisted: [], unserved: [] },
  );
});

Deno.test("no role reaches a hash by naming it", async (test) => {
  using site = await openSite();
  const scene = await stage(site);
  const { owner, id, hash, revision, action, callers } = scene;
  const { files, parents: [parent] } = await owner.json("GET", `/objects/${revision}`);
  const file = files["t.csv"].hash;
  const chunk = (await owner.json("GET", `/objects/${hash}`)).columns[0].chunks[0].hash;
  const tar = await (await owner.send("GET", `/workflows/${id}/archive?branch=main`)).bytes();
  const entries = await unpackTar(tar);
  const without = (...hashes) =>
    packTar(
      entries.filter(({ header }) => !hashes.some((one) => header.name.includes(one)))
        .map(({ header, data }) => ({ header, body: data })),
    );

  // The second is an editor of another workflow of the same account, whose results it shares.
  const sibling = await owner.workflow();
  await sibling.admit("guest", "editor");
  const strangers = {
    "another account": [callers.outsider, (await callers.outsider.workflow()).id],
    "an editor of the owner's other workflow": [await site.user("guest"), sibling.id],
    "a token for another workflow": [
      await owner.limited({ role: "owner", workflow: sibling.id }),
      sibling.id,
    ],
  };

  for (const [who, [client, own]] of Object.entries(strangers)) {
    const { path, save, run } = client.open(own);
    const assertUnreached = async () => {
      for (const one of [hash, file, chunk, revision]) {
        await client.problem(404, "GET", `/objects/${one}`);
      }
    };

    await test.step(`${who}, in an action`, async () => {
      await client.problem(404, "POST", `/workflows/${own}/actions`, action);
      await client.problem(404, "GET", `/results/${scene.key}?workflow=${own}`);
      await assertUnreached();
    });

    await test.step(`${who}, in a revision`, async () => {
      const draft = { script: "", ids: [], files: [{ name: "t.csv", hash: file }] };
      await client.problem(404, "PUT", `${path}/draft`, draft);
      await client.problem(404, "POST", `${path}/restore`, { revision });
      await client.problem(404, "GET", `${path}/revisions/${revision}`);
      await client.problem(404, "GET", `${path}/history?from=${revision}`);
      await client.problem(404, "POST", `/workflows/${own}/branches`, {
        name: "b",
        from: revision,
      });
      await save(`call "${id}" revision=${revision}`);
      assert.equal((await run()).cells[0].status, "failed");
      await assertUnreached();
    });

    await test.step(`${who}, in an archive`, async () => {
      for (const left of [[file], [hash, chunk, file], [revision]]) {
        await client.problem(
          422,
          "POST",
          `/workflows/${own}/archive?force=true`,
          await without(...left),
        );
      }
      await assertUnreached();
    });
  }

  await test.step("a share does not reach its history, and a revoked one nothing", async () => {
    const statuses = (link) =>
      Promise.all(
        [revision, parent].map((one) =>
          site.visitor.status("GET", `/objects/${one}?share=${link}`)
        ),
      );
    assert.deepEqual(await statuses(scene.links.link), [200, 404]);
    assert.deepEqual(await statuses(scene.links["revoked link"]), [404, 404]);
    const copy = await callers.outsider.json("POST", `/shares/${scene.links.link}/copies`);
    assert.deepEqual((await callers.outsider.json("GET", `/objects/${copy.head}`)).parents, []);
    await callers.outsider.problem(404, "GET", `/objects/${parent}`);
  });

  await test.step("a member who is removed reaches nothing more", async () => {
    await callers.viewer.json("GET", `/tables/${hash}`);
    await owner.json("DELETE", `/workflows/${id}/members/vi@cairn.invalid`);
    await callers.viewer.problem(404, "GET", `/tables/${hash}`);
    await callers.editor.json("DELETE", `/workflows/${id}/members/ed@cairn.invalid`);
    await callers.editor.problem(404, "GET", `/workflows/${id}`);
    await owner.problem(409, "DELETE", `/workflows/${id}/members/ann@cairn.invalid`);
  });
});
