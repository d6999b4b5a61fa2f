import assert from "node:assert/strict";
import { becomes, PHONE } from "../../support/browser.ts";
import { cellOf, choose } from "../../support/reading.ts";

const SCRIPT = `# Kept
load "f.csv"
${"> Words.\n\n".repeat(60)}
sortdown sold
chart type=bar x=fruit y=sold`;

const FILES = { "f.csv": "fruit,sold\nquince,5\nmedlar,8\n" };

/** The addresses in the browser's caches. */
const keptBy = (page) =>
  page.evaluate(async () => {
    const all = await Promise.all((await caches.keys()).map((name) => caches.open(name)));
    return (await Promise.all(all.map((cache) => cache.keys()))).flat().map(({ url }) => url);
  });

const keeps = (page, pattern, count = 1) =>
  becomes(async () => (await keptBy(page)).filter((url) => pattern.test(url)).length >= count);

export async function suite({ step, site, open }) {
  const workflow = await site.owner.workflow(SCRIPT, FILES);
  const { id } = await workflow.share({ visibility: "link", follow: "main" });
  const url = `${site.origin}/view?share=${id}`;
  const page = await open(url, { ...PHONE, serviceWorkers: "allow" });
  const goOffline = (isOffline) => page.context().setOffline(isOffline);

  await step("a page opened once is read offline, outputs never scrolled to included", async () => {
    await keeps(page, /\/charts\//);
    await keeps(page, /\/tables\//, 2);
    await keeps(page, /\/view\?|\/shares\/|\/assets\/.*(?:js|css)/, 5);
    await goOffline(true);
    const asked = site.asked.length;
    await page.reload();
    await page.getByText("You are offline.").waitFor();
    await (await cellOf(page, 2)).getByRole("cell", { name: "medlar" }).waitFor();
    await (await cellOf(page, 3)).getByLabel("fruit: medlar; sold: 8").waitFor();
    assert.deepEqual(site.asked.slice(asked).filter((path) => path !== "/offline.js"), []);
  });

  await step("online, the kept copy is never shown; a revoked one is dropped", async () => {
    await goOffline(false);
    await workflow.save(SCRIPT.replace("# Kept", "# Changed"));
    await page.reload();
    await page.getByRole("heading", { name: "Changed" }).waitFor();
    await site.owner.json("DELETE", `/workflows/${workflow.id}/shares/${id}`);
    await page.reload();
    await page.getByText("This link was revoked").waitFor();
    await becomes(async () => !(await keptBy(page)).some((kept) => kept.includes("/shares/")));
  });

  await step("one's own workflow is read offline, until one signs out", async () => {
    await site.signIn(page);
    await page.goto(`${site.origin}/workflows/${workflow.id}`);
    await page.getByRole("cell", { name: "quince" }).first().waitFor();
    await keeps(page, /\/branches\/main/);
    await goOffline(true);
    await page.reload();
    await page.getByRole("cell", { name: "quince" }).first().waitFor();

    await goOffline(false);
    await page.goto(site.origin);
    await page.evaluate(() => localStorage.setItem("cairn:unsent:a", "{}"));
    page.once("dialog", (question) => question.dismiss());
    await choose(page, "Account and library", "Sign out");
    assert.equal(await page.evaluate(() => localStorage.getItem("cairn:unsent:a")), "{}");
    page.once("dialog", (question) => question.accept());
    await choose(page, "Account and library", "Sign out");
    await page.getByRole("heading", { name: "Sign in" }).waitFor();
    assert.deepEqual((await keptBy(page)).filter((kept) => kept.includes("/api/")), []);
    assert.equal(await page.evaluate(() => localStorage.length), 0);
  });
}
