import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { DESKTOP, PHONE } from "../../support/browser.ts";
import {
  assertUsable,
  button,
  cellOf,
  choose,
  downloaded,
  WEATHER,
} from "../../support/reading.ts";

const SCRIPT = `# Wet days
> When does it **rain** in "Seattle" & around?
load "weather.csv"
## Choosing
filter precipitation > 5
## Counting
group by weather :: summarise days=count()
chart type=bar x=weather y=days
`;

export async function suite({ step, site, elsewhere, open }) {
  const workflow = await site.owner.workflow(SCRIPT, WEATHER);
  const change = { title: "Rain $& <more>", accent: "rust", font: "serif" };
  await site.owner.json("PATCH", `/workflows/${workflow.id}`, change);
  const share = await workflow.share({ visibility: "link" });
  const url = `${site.origin}/view?share=${share.id}`;
  const phone = await open(url, PHONE);
  const desktop = await open(url, { ...DESKTOP, colorScheme: "dark" });

  await step("a visitor sees the chart in the workflow's colour, in both themes", async () => {
    for (const [page, fill] of [[phone, "rgb(162, 71, 15)"], [desktop, "rgb(240, 160, 107)"]]) {
      const bars = (await cellOf(page, 4)).locator('[aria-roledescription="bar"]');
      const seen = await bars.evaluateAll((all) =>
        all.map((bar) => [bar.ariaLabel, getComputedStyle(bar).fill])
      );
      assert.deepEqual(seen, [["weather: rain; days: 247", fill], [
        "weather: snow; days: 16",
        fill,
      ]]);
      const font = await page.locator("h1").evaluate((h1) => getComputedStyle(h1).fontFamily);
      assert.match(font, /, serif$/);
      assert.equal(await page.locator("textarea, input").count(), 0);
      await assertUsable(page);
    }
  });

  await step("on a phone its labels are legible, and a tap on a bar tells its value", async () => {
    const chart = await cellOf(phone, 4);
    const sizes = await chart.locator("svg text").evaluateAll((all) =>
      all.map((text) => {
        const { a, b } = text.getScreenCTM();
        return Math.hypot(a, b) * parseFloat(getComputedStyle(text).fontSize);
      })
    );
    assert.ok(sizes.length > 4 && Math.min(...sizes) >= 11, String(sizes));
    await chart.locator('[aria-roledescription="bar"]').first().tap();
    assert.equal(await chart.getByRole("tooltip").textContent(), "weather: rain\ndays: 247");
  });

  await step("a link preview gets the title and the first paragraph, with no script", async () => {
    const read = await open(url, { javaScriptEnabled: false });
    const tag = (name) => read.locator(`meta[property="og:${name}"]`).getAttribute("content");
    assert.equal(await tag("title"), "Rain $& <more>");
    assert.equal(await tag("description"), 'When does it rain in "Seattle" & around?');
  });

  await step("the contents lead to their headings, and a cell's link to that cell", async () => {
    const contents = desktop.getByRole("navigation", { name: "Contents" });
    assert.deepEqual(await contents.getByRole("link").allTextContents(), ["Choosing", "Counting"]);
    await contents.getByRole("link", { name: "Choosing" }).click();
    assert.equal(await desktop.locator(":target").textContent(), "Choosing");

    await desktop.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    await choose(desktop, "Options of cell 3", "Copy a link");
    await desktop.getByText("Link copied").waitFor();
    const linked = await open(await desktop.evaluate(() => navigator.clipboard.readText()), PHONE);
    await linked.locator(":target table").waitFor();
    assert.equal(await linked.locator(":target").getAttribute("aria-label"), "Cell 3");
    const { y } = await linked.locator(":target").boundingBox();
    assert.ok(y >= 0 && y < 400, `the cell is at ${y}`);
  });

  await step("the badge says what was not checked, and gives the snapshot", async () => {
    await button(phone, "Hashes checked").tap();
    await phone.getByText("Your browser ran no cell").waitFor();
    await phone.getByText(share.snapshot).waitFor();
    await assertUsable(phone);
    await button(phone, "Close").tap();
  });

  await step("without an account, a copy is the text and the files", async () => {
    await button(phone, "Make my own copy").tap();
    const text = await downloaded(phone, () => phone.getByText(".cairn").tap());
    assert.equal(String(text.bytes), SCRIPT);
    const file = await downloaded(phone, () => phone.getByRole("link", { name: "weather" }).tap());
    assert.deepEqual(file, { name: "weather.csv", bytes: WEATHER["weather.csv"] });
  });

  await step("with one, it is a workflow of one's own", async () => {
    await site.signIn(desktop);
    await desktop.goto(url);
    await button(desktop, "Make my own copy").click();
    await desktop.waitForURL(/\/workflows\//);
    const id = new URL(desktop.url()).pathname.split("/")[2];
    assert.notEqual(id, workflow.id);
    assert.equal(await site.owner.open(id).script(), SCRIPT);
  });

  await step("fetched data shows its age, and other cells none", async () => {
    const page = await open();
    const address = await site.shared(`load "${elsewhere.origin}/n.csv"\nsort n`);
    await page.clock.setFixedTime(Date.now() + 3.5 * 86_400_000);
    await page.goto(address);
    await (await cellOf(page, 1)).getByText("Fetched 3 days ago").waitFor();
    assert.equal(await page.locator("time").count(), 1);
  });

  await step("a revoked link shows nothing, not even its title", async () => {
    await site.owner.json("DELETE", `/workflows/${workflow.id}/shares/${share.id}`);
    await phone.reload();
    await phone.getByText("This link was revoked").waitFor();
    assert.equal(await phone.title(), "Cairn");
  });

  const small = await site.shared('load "t.csv"\nfilter n > 1', { "t.csv": "n\n1\n4242\n" });
  const tampered = await open();
  async function openTampered(tamper) {
    await tampered.unrouteAll();
    await tampered.route("**/api/v1/shares/*", async (route) => {
      const view = await (await route.fetch()).json();
      tamper(view);
      await route.fulfill({ json: view });
    });
    await tampered.goto(small);
    await tampered.getByText("This failed its hash check").first().waitFor();
  }

  for (const kind of ["snapshot", "revision", "cell", "action", "result", "table"]) {
    await step(`a tampered ${kind} is reported, not shown`, async () => {
      await openTampered(({ objects }) => {
        for (const [hash, text] of Object.entries(objects)) {
          objects[hash] = JSON.parse(text).kind === kind ? text.replace("{", '{"a":1,') : text;
        }
      });
      assert.equal(await tampered.locator("table").count(), 0);
    });
  }

  await step("so is a snapshot that pairs a cell with another's result", async () => {
    await openTampered((view) => {
      const snapshot = JSON.parse(view.objects[view.snapshot]);
      snapshot.cells[1] = { ...snapshot.cells[0], id: snapshot.cells[1].id };
      const text = JSON.stringify(snapshot);
      view.snapshot = createHash("sha256").update(text).digest("hex");
      view.objects[view.snapshot] = text;
    });
    await tampered.getByText("The result of cell 2 does not follow from its text.").waitFor();
  });
}
