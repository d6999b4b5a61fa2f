import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { signInLink } from "../../functions/routes/auth.ts";
import { assertAccessible, assertFitsWidth, openBrowser, PHONE } from "../support/browser.ts";
import { CLIENT, startProvider } from "../support/oauth-provider.ts";
import { openSite } from "../support/site.ts";

const PASSWORD = "correct horse battery";

const csv = (name, text) => ({ name, mimeType: "text/csv", buffer: Buffer.from(text) });
const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
const sees = (page, text) => page.getByText(text).first().waitFor();
const shown = (page, name) =>
  page.getByRole("group", { name, exact: true }).locator("pre").innerText();

async function assertSound(page) {
  await assertFitsWidth(page);
  await assertAccessible(page);
  assert.deepEqual(page.faults, []);
}

Deno.test("a team is run from the app, on a phone", async (test) => {
  await using provider = startProvider();
  using site = await openSite({
    variables: {
      CAIRN_OAUTH_WORK_ISSUER: provider.origin,
      CAIRN_OAUTH_WORK_CLIENT_ID: CLIENT.id,
      CAIRN_OAUTH_WORK_CLIENT_SECRET: CLIENT.secret,
      CAIRN_LOG: "off",
    },
  });
  const address = { hostname: "127.0.0.1", port: 0, onListen() {} };
  await using server = Deno.serve(address, site.visitor.fetcher);
  const origin = `http://127.0.0.1:${server.addr.port}`;
  await using browser = await openBrowser();
  const step = browser.stepsOf(test);
  const [owner, ann] = [await browser.page(PHONE), await browser.page(PHONE)];
  const authSite = { ...site.machine, ...site.machine.settings };
  await owner.goto(await signInLink(authSite, origin, "owner@cairn.invalid", "/account/people"));

  await step("an invited person joins, signs out, and signs in where they were", async () => {
    await owner.getByLabel("Email").fill("ann@example.org");
    await press(owner, "Invite");
    const link = await shown(owner, "The link");
    await sees(owner, "invited until");
    await assertSound(owner);

    await ann.goto(link);
    await ann.getByLabel("Your name").fill("Ann <b>Lee</b>");
    await ann.getByLabel("Password").fill(PASSWORD);
    await assertSound(ann);
    await press(ann, "Join");
    await ann.waitForURL(`${origin}/`);
    await ann.goto(`${origin}/account`);
    await sees(ann, "0 bytes of 10.7 GB used");
    await assertSound(ann);
    await press(ann, "Sign out");
    await ann.waitForURL(`${origin}/`);

    await ann.goto(`${origin}/account/tokens`);
    await ann.getByLabel("Email").fill("ann@example.org");
    await ann.getByLabel("Password").fill("wrong");
    await press(ann, "Sign in");
    await sees(ann, "The address or the password is wrong.");
    await ann.getByLabel("Password").fill(PASSWORD);
    await press(ann, "Sign in");
    await sees(ann, "Your tokens");
  });

  await step("a token is shown once, and works until it is revoked", async () => {
    await ann.getByLabel("What it is for").fill("Feed");
    await press(ann, "Make a token");
    const bearer = site.visitor.as(await shown(ann, "The token"));
    await bearer.json("GET", "/workflows");
    await bearer.problem(403, "POST", "/workflows", { title: "No" });
    await assertSound(ann);
    await press(ann, "Revoke Feed");
    await sees(ann, "None yet.");
    await bearer.problem(401, "GET", "/workflows");
  });

  await step("a template is added, and gets a new version", async () => {
    await ann.getByRole("link", { name: "Templates" }).click();
    await ann.getByLabel("Name").fill("windy");
    await ann.getByLabel("Text").fill("filter wind > 5");
    await press(ann, "Add the template");
    await assertSound(ann);
    await ann.getByRole("link", { name: "windy" }).click();
    await ann.getByRole("heading", { name: "windy" }).waitFor();
    assert.equal(await ann.getByLabel("Text").inputValue(), "filter wind > 5");
    await ann.getByLabel("Text").fill("filter wind > 7");
    await press(ann, "Save a new version");
    await sees(ann, "Saved as [windy-v2].");
  });

  await step("files become a dataset, which is shared, binned and restored", async () => {
    await owner.goto(`${origin}/account/library`);
    await owner.getByLabel("File").first()
      .setInputFiles([csv("sales.csv", "town\nAyr\n"), csv("more.csv", "town\nBath\n")]);
    await press(owner, "Upload");
    await sees(owner, "2 rows · version 2");
    await assertSound(owner);
    await owner.getByRole("link", { name: /^sales/ }).click();
    await sees(owner, "Bath");
    await owner.getByLabel("Email").fill("ann@example.org");
    await press(owner, "Add");
    await sees(owner, "Ann <b>Lee</b>");
    await assertSound(owner);
    await press(owner, "Move to the bin");
    await sees(owner, "It is in the bin. No cell");
    await press(owner, "Undo");
    await sees(owner, "Add a version");

    await ann.goto(owner.url());
    await press(ann, "Show version 1");
    await sees(ann, 'download "sales" version=1 owner=owner@cairn.invalid');
    assert.equal(await ann.getByText("Add a version").count(), 0);
  });

  await step("a workflow takes a newer version, and gets members and a webhook", async () => {
    const workflow = await site.owner.workflow("download sales version=1\nstore towns\n");
    await workflow.run();
    await owner.goto(`${origin}/workflows/${workflow.id}`);
    await press(owner, "Use version 2");
    await sees(owner, "Bath");
    assert.equal(await workflow.script(), "download sales version=2\nstore towns\n");

    const choose = async (name) => {
      await owner.locator("[aria-haspopup=menu]").first().click();
      await owner.getByRole("menuitem", { name }).click();
    };
    await choose("People");
    await owner.getByLabel("Email").fill("new@example.org");
    await owner.getByLabel("Role", { exact: true }).selectOption("editor");
    await owner.getByLabel("Email").press("Enter");
    await press(owner, "Invite them");
    await sees(owner, "new@example.org · invited");
    await assertSound(owner);
    const [{ role }] = await site.owner.json("GET", `/workflows/${workflow.id}/members`);
    assert.equal(role, "editor");
    await press(owner, "Close");

    await choose("Automate");
    await sees(owner, "/outputs/towns?format=csv");
    await press(owner, "Make a webhook");
    const called = await fetch(await shown(owner, "The webhook"), { method: "POST" });
    assert.equal((await called.json()).status, "done");
    await assertSound(owner);
  });

  await step("the API page gives a command for a route", async () => {
    await ann.goto(`${origin}/account/api`);
    await ann.getByLabel("Search routes").fill("post /workflows/{id}/branches/{branch}/run");
    await ann.getByText("Runs what is missing").click();
    await sees(ann, 'curl -X POST "$API/workflows/$ID/branches/$BRANCH/run"');
    await sees(ann, "Values for parameters");
    await assertSound(ann);
  });

  await step("a provider signs a person in, and says why once they are suspended", async () => {
    provider.person = { sub: "1", email: "ann@example.org", email_verified: true };
    await ann.context().clearCookies();
    await ann.goto(`${origin}/account/library`);
    await press(ann, "Continue with Work");
    await sees(ann, "from owner@cairn.invalid");

    await owner.goto(`${origin}/account/people`);
    await press(owner, "Actions for ann@example.org");
    await owner.getByRole("menuitem", { name: "Suspend" }).click();
    await sees(owner, "ann@example.org · suspended");
    await ann.reload();
    await press(ann, "Continue with Work");
    await sees(ann, "This account is suspended.");
    await assertSound(ann);
  });
});
