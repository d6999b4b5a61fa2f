import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { DESKTOP, PHONE } from "../../support/browser.ts";
import { assertUsable, button, choose } from "../../support/reading.ts";

const csv = (name, text) => ({ name, mimeType: "text/csv", buffer: Buffer.from(text) });

const SALES = csv(
  'my "sales".csv',
  "Shop name,rows,Sold on,Net (€)\nNorth,1,2024-01-05,10.5\nSouth,2,2024-02-05,4\nNorth,3,2025-01-09,1.5\n",
);

export async function suite({ step, site, open }) {
  const { owner } = site;
  const page = await open(site.origin, PHONE);
  const titles = () => page.getByRole("list", { name: "Workflows" }).locator("strong");
  const search = (text) => page.getByLabel("Search workflows").fill(text);
  const summaryOf = async (title) =>
    (await owner.json("GET", "/workflows")).find((one) => one.title === title);

  /** The workflow that the page goes on to open. */
  async function opened() {
    await page.waitForURL(/\/workflows\//);
    return owner.open(new URL(page.url()).pathname.split("/")[2]);
  }

  await step("it asks a stranger to sign in; then a title starts a workflow", async () => {
    await page.getByRole("heading", { name: "Sign in" }).waitFor();
    await site.signIn(page);
    await button(page, "New workflow").tap();
    await page.getByLabel("Title").fill("Café takings");
    await button(page, "Create").tap();
    assert.equal((await opened()).id, (await summaryOf("Café takings")).id);
  });

  await step("a workflow is found, renamed, filed and duplicated", async () => {
    await page.goto(site.origin);
    await search("TAKINGS cafe");
    assert.deepEqual(await titles().allTextContents(), ["Café takings"]);
    await choose(page, "Options of Café takings", "Rename");
    await page.getByLabel("Title").fill("Café takings, 2026");
    await button(page, "Rename").tap();
    await choose(page, "Options of Café takings, 2026", "Move to a folder");
    await page.getByLabel("Folder;").fill("Money");
    await button(page, "Move").tap();
    await button(page, "Money").tap();
    await search("");
    await choose(page, "Options of Café takings, 2026", "Duplicate");
    await titles().nth(1).waitFor();
    const both = ["Copy of Café takings, 2026", "Café takings, 2026"];
    assert.deepEqual(await titles().allTextContents(), both);
    await assertUsable(page);
  });

  await step("archiving hides it, and can be undone", async () => {
    await choose(page, "Options of Café takings, 2026", "Archive");
    await titles().nth(1).waitFor({ state: "detached" });
    await button(page, "Archive").tap();
    assert.deepEqual(await titles().allTextContents(), ["Café takings, 2026"]);
    await button(page, "Undo").tap();
    await button(page, "Archive").waitFor({ state: "detached" });
    assert.equal((await summaryOf("Café takings, 2026")).archived, false);
  });

  let compared;
  await step("an example runs on one's own file, with the columns that one picks", async () => {
    await page.getByRole("button", { name: "Compare groups" }).tap();
    await page.getByLabel("Use my own file").setInputFiles(csv("words.csv", "a,b\nx,y\n"));
    await page.getByText("needs a column of the type number").waitFor();
    await page.getByLabel("Use my own file").setInputFiles(SALES);
    await page.getByLabel("The number to average").selectOption("Net (€)");
    await assertUsable(page);
    await button(page, "Run the example").tap();
    compared = await opened();
    const { cells } = await compared.run();
    assert.deepEqual([...new Set(cells.map((cell) => cell.status))], ["inert", "reused"]);
    assert.deepEqual(await owner.rows(cells.find((cell) => cell.command === "filter").output), [
      { "Shop name": "North", rows: 2, average: 6 },
      { "Shop name": "South", rows: 1, average: 4 },
    ]);
    assert.equal(await summaryOf("Compare groups: words.csv"), undefined);
  });

  await step("any workflow runs again on another file, as a copy", async () => {
    await page.goto(site.origin);
    await choose(page, `Options of Compare groups: ${SALES.name}`, "Run on another file");
    await page.getByLabel("Choose my file").setInputFiles(
      csv("b.csv", "Shop name,Net (€)\nEast,7"),
    );
    const copy = await opened();
    const { cells } = await copy.run();
    assert.deepEqual(await owner.rows(cells.find((cell) => cell.command === "filter").output), [
      { "Shop name": "East", rows: 1, average: 7 },
    ]);
    assert.match(await compared.script(), /sales/);
  });

  for (const title of ["A first look", "Change over time"]) {
    await step(`"${title}" runs on the sample`, async () => {
      await page.goto(site.origin);
      await page.getByRole("button", { name: title }).first().tap();
      await button(page, "Use the sample").tap();
      const { cells } = await (await opened()).run();
      assert.deepEqual([...new Set(cells.map((cell) => cell.status))], ["inert", "reused"]);
    });
  }

  await step("text from a link is shown, saved only when kept, and not run", async () => {
    const text = "# From afar\nparameter n = 7 & 8%";
    const desktop = await open(undefined, { ...DESKTOP, colorScheme: "dark" });
    await site.signIn(desktop);
    await desktop.getByText("Examples").waitFor();
    await assertUsable(desktop);
    await desktop.goto(`${site.origin}/?${new URLSearchParams({ text: `${text}\nfiltr x` })}`);
    await button(desktop, "Keep as a workflow").click();
    await desktop.getByRole("alert").getByText("line").waitFor();
    assert.equal(await summaryOf("From afar"), undefined);
    await desktop.getByLabel("Workflow text").fill("# From afar\nparameter afar = 7");
    await button(desktop, "Keep as a workflow").click();
    await desktop.getByText("not run yet").first().waitFor();
    const { results } = await owner.open((await summaryOf("From afar")).id).view();
    assert.deepEqual(results, []);
  });
}
