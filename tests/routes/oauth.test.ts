import assert from "node:assert/strict";
import { sql } from "drizzle-orm";
import { policyFrom } from "../../functions/hosts/policy-settings.ts";
import { CLIENT, startProvider } from "../support/oauth-provider.ts";
import { openSite } from "../support/site.ts";

Deno.test("signing in with a provider", async (test) => {
  await using provider = startProvider();
  const client = (name) => ({
    [`CAIRN_OAUTH_${name}_CLIENT_ID`]: CLIENT.id,
    [`CAIRN_OAUTH_${name}_CLIENT_SECRET`]: CLIENT.secret,
  });
  const variables = {
    CAIRN_LOG: "off",
    ...client("WORK"),
    CAIRN_OAUTH_WORK_ISSUER: provider.origin,
    ...client("PLAIN"),
    CAIRN_OAUTH_PLAIN_NAME: "Plain OAuth",
    CAIRN_OAUTH_PLAIN_AUTHORIZE_URL: `${provider.origin}/authorize`,
    CAIRN_OAUTH_PLAIN_TOKEN_URL: `${provider.origin}/token`,
    CAIRN_OAUTH_PLAIN_USER_URL: `${provider.origin}/user`,
    CAIRN_OAUTH_PLAIN_TRUST_EMAIL: "true",
    ...client("DOWN"),
    CAIRN_OAUTH_DOWN_ISSUER: `${provider.origin}/nowhere`,
  };
  using site = await openSite({ variables });
  using second = await openSite({ variables, data: site.data });
  const { owner, visitor } = site;
  const invite = (email) => owner.json("POST", "/invitations", { email });

  async function answerFor(browser, person, id) {
    provider.person = person;
    const { url } = await browser.json("POST", `/sign-in/${id}`, { next: "/account" });
    const answer = await fetch(url, { redirect: "manual" });
    await answer.body?.cancel();
    return answer.headers.get("Location");
  }

  /** The address signed in as, or else the code of the error. */
  async function arrive(browser, answer) {
    const landing = new URL((await browser.visit(answer)).headers.get("Location"), visitor.origin);
    const me = await (await browser.send("GET", "/me")).json();
    assert.equal(landing.pathname, me.email ? "/account" : "/account/sign-in");
    return me.email ?? landing.searchParams.get("error");
  }

  async function signIn(person, id = "work", at = visitor) {
    const browser = at.withCookies();
    return arrive(browser, await answerFor(browser, person, id));
  }

  const ann = { sub: "1", email: "ann@example.org", email_verified: true };

  await test.step("the providers are offered, and no secret of theirs", async () => {
    assert.deepEqual((await visitor.json("GET", "/sign-in")).providers, [
      { id: "down", name: "Down" },
      { id: "plain", name: "Plain OAuth" },
      { id: "work", name: "Work" },
    ]);
    await visitor.problem(503, "POST", "/sign-in/down", {});
    await visitor.problem(404, "POST", "/sign-in/other", {});
    for (
      const next of ["https://elsewhere.example", "//elsewhere.example", "/\\elsewhere.example"]
    ) {
      await visitor.problem(400, "POST", "/sign-in/work", { next });
    }
  });

  await test.step("only the invited get in, and only with an address that is verified", async () => {
    assert.equal(await signIn(ann), "signup_disabled");
    await invite(ann.email);
    assert.equal(await signIn({ ...ann, sub: "2", email_verified: false }), "account_not_linked");
    assert.equal(await signIn({ ...ann, name: "Ann Lee" }), ann.email);
    const person = (await owner.json("GET", "/people")).find(({ email }) => email === ann.email);
    assert.deepEqual([person.invitedUntil, person.name], [null, "Ann Lee"]);
    const kept = await site.machine.catalog.all(
      sql`select access_token, id_token from credentials`,
    );
    assert.deepEqual(kept, [{ access_token: null, id_token: null }]);
  });

  await test.step("a provider without OpenID Connect works by its three addresses", async () => {
    assert.equal(await signIn({ id: 7, email: "Ann@example.org" }, "plain"), ann.email);
  });

  await test.step("its answer may reach another instance", async () => {
    const [here, there] = [visitor.withCookies(), second.visitor.withCookies()];
    const answer = await answerFor(here, ann, "work");
    here.jar.forEach((value, name) => there.jar.set(name, value));
    assert.equal(await arrive(there, answer), ann.email);
  });

  await test.step("an answer that is forged, or for another browser, signs nobody in", async () => {
    const answer = await answerFor(visitor.withCookies(), ann, "work");
    assert.match(await arrive(visitor.withCookies(), answer), /^state_/);
    provider.forges = true;
    assert.equal(await signIn(ann), "unable_to_get_user_info");
    provider.forges = false;
  });

  await test.step("an expired invitation and a suspension hold here too", async () => {
    const bo = { sub: "3", email: "bo@example.org", email_verified: true };
    await invite(bo.email);
    await site.machine.catalog.run(sql`update invitations set expires_at = 1`);
    assert.equal(await signIn(bo), "invitation_expired");
    const { id } = (await owner.json("GET", "/people")).find(({ email }) => email === ann.email);
    await owner.json("PATCH", `/people/${id}`, { suspended: true });
    assert.equal(await signIn(ann), "suspended");
  });

  await test.step("where sign-up is open a stranger gets an account, with no rights", async () => {
    using open = await openSite({ variables: { ...variables, CAIRN_SIGN_UP: "open" } });
    assert.equal(await signIn({ ...ann, admin: true }, "work", open.visitor), ann.email);
    const [{ name, admin }] = await open.owner.json("GET", "/people");
    assert.deepEqual([name, admin], ["ann", false]);
  });
});

Deno.test("a setting that is wrong stops the start, and is named", () => {
  const cases = [
    [{ CAIRN_SIGN_UP: "yes" }, /CAIRN_SIGN_UP is "yes", but must be invited or open/],
    [{ CAIRN_OAUTH_WORK_CLIENT_ID: "a" }, /WORK is not fully set up/],
    [{ CAIRN_OAUTH_WORK_ISSUER: "example.org" }, /CAIRN_OAUTH_WORK_ISSUER is "example.org"/],
    [{ CAIRN_QUOTA_MB: "lots" }, /CAIRN_QUOTA_MB/],
  ];
  cases.forEach(([variables, message]) => assert.throws(() => policyFrom(variables), message));
});
