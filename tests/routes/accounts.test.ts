import assert from "node:assert/strict";
import { sql } from "drizzle-orm";
import { cliOn } from "../support/cli.ts";
import { openSite } from "../support/site.ts";

const PASSWORD = "correct horse battery";

Deno.test("people", async (test) => {
  using site = await openSite();
  const { owner, visitor, machine: { catalog } } = site;
  const cairn = cliOn(site.data, { CAIRN_URL: visitor.origin });
  const invite = async (email, admin) => {
    const { id, url } = await owner.json("POST", "/invitations", { email, admin });
    return { id, secret: new URL(url).hash.slice(1) };
  };
  const accept = (client, secret) =>
    client.status("POST", "/invitations/accept", { secret, name: "Ann", password: PASSWORD });
  const signIn = (client, email, password = PASSWORD) =>
    client.status("POST", "/sign-in", { email, password });
  const follow = async (link) => {
    const browser = visitor.withCookies();
    return { browser, landing: (await browser.visit(link.trim())).headers.get("Location") };
  };
  const age = () => catalog.run(sql`update sessions set created_at = created_at - 3600000`);
  const ann = visitor.withCookies();
  const workflow = await owner.workflow("# Plan");
  let annId;

  await test.step("nobody signs up unless the operator says so", async () => {
    const body = { email: "eve@example.org", name: "Eve", password: PASSWORD };
    await visitor.problem(403, "POST", "/sign-up", body);
    const direct = await visitor.withCookies().visit("/api/auth/sign-up/email", {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
    });
    assert.equal(direct.status, 404);
    assert.deepEqual(await visitor.json("GET", "/sign-in"), { providers: [], isSignUpOpen: false });
  });

  await test.step("an invitation works once, and brings the roles that awaited it", async () => {
    const { id, secret } = await invite("Ann@Example.org");
    annId = id;
    await owner.json("PUT", `/workflows/${workflow.id}/members/ann@example.org`, {
      role: "viewer",
    });
    assert.deepEqual(await visitor.json("POST", "/invitations/read", { secret }), {
      email: "ann@example.org",
      invitedBy: "Owner",
    });
    await ann.problem(400, "POST", "/invitations/accept", { secret, name: "A", password: "short" });
    const tries = await Promise.all([accept(ann, secret), accept(ann, secret)]);
    assert.deepEqual(tries.sort(), [204, 404]);
    const { name, admin, hasPassword } = await ann.json("GET", "/me");
    assert.deepEqual([name, admin, hasPassword], ["Ann", false, true]);
    assert.deepEqual((await ann.json("GET", "/workflows")).map(({ role }) => role), ["viewer"]);
    await owner.problem(409, "POST", "/invitations", { email: "ann@example.org" });
    await owner.problem(404, "DELETE", `/invitations/${id}`);
  });

  await test.step("a replaced, expired or withdrawn invitation is of no use", async () => {
    const first = await invite("bo@example.org");
    const second = await invite("bo@example.org");
    assert.equal(await accept(visitor, first.secret), 404);
    await catalog.run(sql`update invitations set expires_at = 1`);
    assert.equal(await accept(visitor, second.secret), 404);
    const third = await invite("bo@example.org");
    await owner.json("PUT", `/workflows/${workflow.id}/members/bo@example.org`, { role: "owner" });
    await owner.json("DELETE", `/invitations/${third.id}`);
    assert.equal(await accept(visitor, third.secret), 404);
    assert.equal((await owner.json("GET", `/workflows/${workflow.id}/members`)).length, 2);
  });

  await test.step("a wrong password and an unknown address look the same", async () => {
    const answer = (email) => visitor.problem(401, "POST", "/sign-in", { email, password: "no" });
    assert.deepEqual(await answer("ann@example.org"), await answer("nobody@example.org"));
    const response = await visitor.send("POST", "/sign-in", {
      email: " ANN@example.org",
      password: PASSWORD,
    });
    assert.match(response.headers.get("Set-Cookie"), /HttpOnly; SameSite=Lax/);
  });

  await test.step("another site can change nothing with the cookie, nor sign in", async () => {
    const foreign = [
      { Origin: "https://elsewhere.example" },
      { Origin: "null" },
      { "Sec-Fetch-Site": "cross-site" },
      { "Sec-Fetch-Site": "same-site", Origin: visitor.origin },
    ];
    for (const headers of foreign) {
      await ann.problem(403, "POST", "/workflows", { title: "x" }, headers);
      const body = { email: "ann@example.org", password: PASSWORD };
      await visitor.problem(403, "POST", "/sign-in", body, headers);
      const out = await ann.visit("/api/auth/sign-out", { method: "POST", headers });
      assert.equal(out.status, 403);
      assert.equal(await owner.status("POST", `${workflow.path}/run`, undefined, headers), 200);
    }
    assert.equal(
      await ann.status("PATCH", "/me", { name: "Ann" }, { Origin: visitor.origin }),
      204,
    );
  });

  await test.step("a new password needs the old one, and ends the other sessions", async () => {
    const phone = visitor.withCookies();
    assert.equal(await signIn(phone, "ann@example.org"), 204);
    await age();
    const password = "another long one";
    await ann.problem(403, "PUT", "/me/password", { password });
    await ann.problem(403, "PUT", "/me/password", { password, current: "wrong" });
    await ann.json("PUT", "/me/password", { password, current: PASSWORD });
    const stale = new Map(phone.jar);
    assert.deepEqual([await ann.status("GET", "/me"), await phone.status("GET", "/me")], [
      200,
      401,
    ]);
    stale.forEach((value, name) => phone.jar.set(name, value));
    assert.equal(await signIn(phone, "ann@example.org", password), 204);
    assert.equal(await phone.status("GET", "/me"), 200, "a dead cookie does not undo a sign-in");
  });

  await test.step("an administrator's link mends a forgotten password, once", async () => {
    const { url } = await owner.json("POST", `/people/${annId}/links`);
    const { browser } = await follow(url);
    await browser.json("PUT", "/me/password", { password: PASSWORD });
    assert.match((await follow(url)).landing, /\/account\/sign-in\?error=INVALID_TOKEN/);
    assert.equal(await signIn(ann, "ann@example.org"), 204);
  });

  await test.step("a token is kept hashed, and ends when it expires or is revoked", async () => {
    const made = await ann.json("POST", "/tokens", { name: "CI", role: "owner", days: 1 });
    const bearer = visitor.as(made.secret);
    const child = await bearer.json("POST", "/tokens", { name: "x", role: "viewer", days: null });
    assert.equal(child.expiresAt, made.expiresAt, "it does not outlast the token that made it");
    await bearer.problem(403, "POST", "/tokens", { name: "x", role: "administrator" });
    await bearer.problem(403, "PUT", "/me/password", { password: "taken over by a token" });
    const asEditor = { name: "x", role: "editor", workflow: workflow.id };
    await ann.problem(403, "POST", "/tokens", asEditor);
    const stored = JSON.stringify(await catalog.all(sql`select * from tokens`));
    const listed = await ann.json("GET", "/tokens");
    assert.ok(!(stored + JSON.stringify(listed)).includes(made.secret.slice(6)));
    assert.deepEqual(listed.map(({ usedAt }) => usedAt !== null), [false, true]);

    await catalog.run(
      sql`update tokens set expires_at = ${Date.now() - 1000} where id = ${child.id}`,
    );
    await visitor.as(child.secret).problem(401, "GET", "/me");
    await owner.problem(404, "DELETE", `/tokens/${made.id}`);
    await ann.json("DELETE", `/tokens/${made.id}`);
    await bearer.problem(401, "GET", "/me");
  });

  await test.step("an administrator's lesser token leaves those rights behind", async () => {
    const { id } = await ann.workflow();
    assert.equal((await owner.json("GET", `/workflows/${id}`)).role, "owner");
    const lesser = await owner.limited({ role: "owner" });
    await lesser.problem(404, "GET", `/workflows/${id}`);
    await lesser.problem(403, "GET", "/people");
    const confined = await owner.limited({ role: "administrator", workflow: id });
    await confined.json("GET", `/workflows/${id}`);
    await confined.problem(403, "GET", "/people");
  });

  await test.step("suspension shuts every door, until it ends", async () => {
    const bearer = await ann.limited({ role: "viewer" });
    const { url } = await owner.json("POST", `/people/${annId}/links`);
    await owner.json("PATCH", `/people/${annId}`, { suspended: true });
    await ann.problem(401, "GET", "/me");
    await bearer.problem(401, "GET", "/me");
    assert.equal(await signIn(ann, "ann@example.org"), 403);
    await (await follow(url)).browser.problem(401, "GET", "/me");
    await owner.json("PATCH", `/people/${annId}`, { suspended: false });
    await bearer.json("GET", "/me");
    assert.equal(await signIn(ann, "ann@example.org"), 204);
  });

  await test.step("the last administrator stays, and the owner gets back in from the CLI", async () => {
    await invite("deputy@example.org", true);
    await owner.problem(409, "PATCH", "/people/owner", { admin: false });
    await owner.problem(409, "PATCH", "/people/owner", { email: "ann@example.org" });
    await owner.json("PATCH", `/people/${annId}`, { admin: true });
    await ann.json("PATCH", "/people/owner", { admin: false, suspended: true, email: "o@x.org" });
    await owner.problem(401, "GET", "/me");
    const { browser } = await follow(await cairn.ok("link"));
    const { email, admin } = await browser.json("GET", "/me");
    assert.deepEqual([email, admin], ["o@x.org", true]);
  });

  await test.step("the CLI invites, and makes, lists and revokes limited tokens", async () => {
    const secret = new URL(await cairn.ok("invite", "cy@example.org")).hash.slice(1);
    assert.equal(await accept(visitor, secret), 204);
    assert.equal((await cairn.call("invite", "cy@example.org")).code, 2);
    assert.equal((await cairn.call("invite", "cy")).code, 2);
    const limits = ["--role", "viewer", "--workflow", workflow.id, "--days", "2", "--name", "Feed"];
    const bearer = visitor.as((await cairn.ok("token", "create", ...limits)).trim());
    await bearer.json("GET", workflow.path);
    await bearer.problem(403, "POST", `${workflow.path}/run`);
    const [{ id, name, expiresAt }] = await cairn.json("token", "list");
    assert.deepEqual([name, Math.round((Date.parse(expiresAt) - Date.now()) / 864e5)], ["Feed", 2]);
    await cairn.ok("token", "revoke", id);
    await bearer.problem(401, "GET", workflow.path);
    for (const words of [["create", "--role", "king"], ["create", "--workflow", "x"], ["revoke"]]) {
      assert.equal((await cairn.call("token", ...words)).code, 2);
    }
  });
});

Deno.test("where sign-up is open, an address that nobody vouches for is marked", async () => {
  using site = await openSite({ variables: { CAIRN_SIGN_UP: "open" } });
  const eve = site.visitor.withCookies();
  const body = { email: "eve@example.org", name: "Eve", password: PASSWORD };
  await eve.problem(400, "POST", "/sign-up", { ...body, admin: true });
  await eve.json("POST", "/sign-up", body);
  await site.owner.json("POST", "/invitations", { email: "bo@example.org" });
  for (const email of ["eve@example.org", "bo@example.org", "owner@cairn.invalid"]) {
    await site.visitor.problem(409, "POST", "/sign-up", { ...body, email });
  }
  const [{ isVerified }] = await eve.json("GET", `/workflows/${(await eve.workflow()).id}/members`);
  assert.equal(isVerified, false);
  await eve.problem(403, "GET", "/people");
});

Deno.test("behind TLS the cookie is Secure, and the public address is the site's own", async () => {
  const origin = "https://cairn.example.org";
  using site = await openSite({ variables: { CAIRN_URL: origin } });
  const browser = site.visitor.withCookies();
  const { url } = await site.owner.json("POST", "/people/owner/links");
  assert.match((await browser.visit(url)).headers.get("Set-Cookie"), /^__Secure-.*; Secure/);
  await browser.json("PATCH", "/me", { name: "Ada" }, { Origin: origin });
  await browser.problem(403, "PATCH", "/me", { name: "Eve" }, { Origin: site.visitor.origin });
});
