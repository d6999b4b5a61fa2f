/**
 * Every route, and who may use it. `roles.test.ts` tries each as every caller, and fails when the
 * app has a route that is not here.
 *
 * A row is the rule, the status for a caller whom it lets in, and optionally what to send: `body`,
 * `query`, and values for the path's parameters beyond those of the scene. That is made anew for
 * each try, so a row that deletes something makes the thing first.
 */
import { askApproval, closeApproval } from "../../db/approvals.ts";
import { invite } from "../../db/invitations.ts";
import { RUNNER_ROUTES } from "./runner-rows.ts";

const W = "/workflows/:id";
const B = `${W}/branches/:branch`;

let count = 0;
const fresh = () => `n${++count}`;
const body = (body) => () => ({ body });

/** A dataset with the scene's roles, for a row that changes it. */
const dataset = (more = () => ({})) => async (scene) => {
  const name = await scene.newDataset(fresh());
  return { name, query: scene.whose, ...await more(scene, name) };
};

const archive = async ({ owner, id }) => ({
  body: await (await owner.send("GET", `/workflows/${id}/archive?results=false`)).bytes(),
});

export const ROUTES = {
  "GET /health": ["anyone", 200],
  "GET /commands": ["anyone", 200],
  "GET /functions": ["anyone", 200],
  "GET /openapi.json": ["anyone", 200],

  "GET /workflows": ["user reads", 200],
  "POST /workflows": ["user writes", 201, body({ title: "New" })],
  "POST /archives": ["user writes", 201, archive],
  [`GET ${W}`]: ["viewer", 200],
  [`PATCH ${W}`]: ["editor", 204, body({ title: "Renamed" })],
  [`DELETE ${W}`]: ["owner", 204, async (scene) => await scene.newWorkflow()],
  [`POST ${W}/copies`]: ["viewer, into their account", 201],
  [`GET ${W}/archive`]: ["viewer", 200],
  [`POST ${W}/archive`]: ["editor", 200, archive],
  [`POST ${W}/actions`]: ["editor", 200, ({ action }) => ({ body: action })],
  [`GET ${W}/approvals`]: ["viewer", 200],
  [`PUT ${W}/approvals/:key`]: ["editor", 204, async ({ catalog, id, key }) => {
    await closeApproval(catalog, { workflow: id, key });
    await askApproval(catalog, { workflow: id, key, typed: "Go?", question: "Go?", errand: null });
    return { body: { approved: true } };
  }],
  [`GET ${W}/members`]: ["viewer", 200],
  [`PUT ${W}/members/:email`]: ["owner", 204, body({ role: "viewer" })],
  [`DELETE ${W}/members/:email`]: ["owner", 204, async ({ owner, id }) => {
    await owner.open(id).admit("guest", "viewer");
  }],
  [`GET ${W}/shares`]: ["owner", 200],
  [`POST ${W}/shares`]: ["owner", 201, body({ visibility: "link" })],
  [`DELETE ${W}/shares/:share`]: ["owner", 204, async ({ owner, id }) => ({
    share: (await owner.open(id).share({ visibility: "link" })).id,
  })],
  [`GET ${W}/hooks`]: ["owner", 200],
  [`POST ${W}/hooks`]: ["owner, for their account", 201],
  [`DELETE ${W}/hooks/:hook`]: ["owner", 204, async ({ owner, id }) => ({
    hook: (await owner.json("POST", `/workflows/${id}/hooks`)).id,
  })],
  "POST /hooks/:secret": ["whoever has the address", 200],

  [`GET ${W}/branches`]: ["viewer", 200],
  [`POST ${W}/branches`]: ["editor", 201, () => ({ body: { name: fresh() } })],
  [`GET ${B}`]: ["viewer", 200],
  [`GET ${B}/pulse`]: ["viewer", 200],
  [`GET ${B}/script`]: ["viewer", 200],
  [`PUT ${B}/script`]: ["editor", 200, ({ script }) => ({ body: script })],
  [`POST ${B}/edits`]: ["editor", 200, () => ({
    branch: "side",
    body: { edits: [{ op: "insert", after: null, text: "# Note" }] },
  })],
  [`PUT ${B}/draft`]: ["editor", 200, () => ({
    branch: "side",
    body: { script: "", ids: [], files: [] },
  })],
  [`PUT ${B}/files/:name`]: ["editor", 200, () => ({ branch: "side", body: "bytes" })],
  [`DELETE ${B}/files/:name`]: ["editor", 200, async ({ owner, id, name }) => {
    await owner.open(id, "side").upload(name, "bytes");
    return { branch: "side" };
  }],
  [`GET ${B}/history`]: ["viewer", 200],
  [`GET ${B}/revisions/:revision`]: ["viewer", 200],
  [`POST ${B}/restore`]: [
    "editor",
    200,
    ({ revision }) => ({ branch: "side", body: { revision } }),
  ],
  [`POST ${B}/merge`]: ["editor", 200, () => ({ branch: "side", body: { from: "main" } })],
  [`GET ${B}/calls`]: ["editor", 200, () => ({ query: { cell: "none" } })],
  [`POST ${B}/run`]: ["editor", 200],
  [`DELETE ${B}/run`]: ["editor", 204],
  [`GET ${B}/newer`]: ["editor", 200],
  [`GET ${B}/downloads`]: ["viewer", 200],
  [`GET ${B}/outputs`]: ["viewer", 200],
  [`GET ${B}/outputs/:name`]: ["viewer", 302],

  "GET /objects/:hash": ["reader", 200],
  "GET /results/:key": ["reader", 200, ({ id }) => ({ query: { workflow: id } })],
  "GET /tables/:hash": ["reader", 200],
  "GET /tables/:hash/page": ["reader", 200],
  "GET /tables/:hash/profile": ["reader", 200],
  "GET /tables/:hash/difference/:other": ["reader", 200, ({ hash }) => ({ other: hash })],
  "GET /charts/:hash": ["reader", 200, ({ chart }) => ({ hash: chart })],
  "GET /shares/:share": ["whoever has the link", 200],
  "GET /shares/:share/outputs/:name": ["whoever has the link", 302],
  "POST /shares/:share/copies": ["user writes", 201],

  "GET /library": ["user reads", 200],
  "GET /library/:name": ["dataset viewer", 200, dataset()],
  "PUT /library/:name": ["dataset editor", 200, dataset(body("n\n1\n"))],
  "DELETE /library/:name": ["dataset editor", 204, dataset()],
  "DELETE /library/:name for good": [
    "dataset owner",
    204,
    dataset(({ whose }) => ({
      query: { ...whose, purge: true },
    })),
  ],
  "POST /library/:name/restore": ["dataset editor", 204, dataset()],
  "PUT /library/:name/members/:email": ["dataset editor", 204, dataset(body({ role: "editor" }))],
  "PUT /library/:name/members/:email as owner": [
    "dataset owner",
    204,
    dataset(body({ role: "owner" })),
  ],
  "DELETE /library/:name/members/:email": ["dataset editor", 204, dataset()],
  "GET /texts": ["user reads", 200],
  "GET /texts/:name": ["user reads", 200],
  "PUT /texts/:name": ["user writes", 200, body("Some text")],

  "GET /me": ["any credential", 200],
  "GET /me/storage": ["user reads", 200],
  "PATCH /me": ["account", 204, body({ name: "Renamed" })],
  "PUT /me/password": ["account", 204, body({ password: "a long password" })],
  "DELETE /me/sessions": ["account", 204],
  "GET /tokens": ["account", 200],
  "POST /tokens": ["account", 201, body({ name: "New", role: "viewer" })],
  "DELETE /tokens/:token": ["own token", 204, async ({ owner }) => ({
    token: (await owner.json("POST", "/tokens", { name: "Spare", role: "viewer" })).id,
  })],

  "GET /people": ["administrator", 200],
  "PATCH /people/:person": ["administrator", 204, body({ quotaBytes: 1e9 })],
  "GET /people/:person/storage": ["administrator", 200],
  "POST /people/:person/links": ["administrator", 201],
  "POST /invitations": ["administrator", 201, body({ email: "new@example.org" })],
  "DELETE /invitations/:person": ["administrator", 204, async ({ catalog }) => ({
    person: (await invite(catalog, { email: "new@example.org", invitedBy: "owner" })).user,
  })],

  // Whoever calls these, only the secret in the request counts; accounts.test.ts has the right ones.
  "GET /sign-in": ["anyone", 200],
  "POST /sign-in": ["anyone posts", 400, body({ email: "guest@cairn.invalid" })],
  "POST /sign-in/:provider": ["anyone posts", 404, body({})],
  "POST /sign-up": [
    "anyone posts",
    403,
    body({ email: "a@example.org", name: "A", password: "a long password" }),
  ],
  "POST /invitations/read": ["anyone posts", 404, body({ secret: "wrong" })],
  "POST /invitations/accept": [
    "anyone posts",
    404,
    body({ secret: "wrong", name: "A", password: "a long password" }),
  ],
  ...RUNNER_ROUTES,
  "GET /api/auth/magic-link/verify": [
    "whoever has the address",
    302,
    () => ({ query: { token: "wrong" } }),
  ],
  "GET /api/auth/callback/:provider": ["whoever has the address", 404],
  "GET /*": ["whoever has the address", 404],
  // Last, since it ends the sessions.
  "POST /api/auth/sign-out": ["whoever has the address", 200, body({})],
};
