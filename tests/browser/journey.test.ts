import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { assertFitsWidth, openBrowser, PHONE } from "../support/browser.ts";
import { dataset } from "../support/folders.ts";
import { startServer } from "../support/processes.ts";

const SCRIPT = `# Wet days
load "seattle-weather.csv"
filter precipitation > 5
group by weather :: summarise days=count()
chart type=bar x=weather y=days`;

const statuses = (page) => page.locator(".cell .status").allTextContents();

async function run(page) {
  await page.getByRole("button", { name: "Run", exact: true }).click();
  await page.locator('.actions [role="status"]', { hasText: /^Saved$/ }).waitFor();
  await page.locator('.cell:is([data-status="ready"], [data-status="running"])').first()
    .waitFor({ state: "detached" });
}

Deno.test("from an empty data folder to a visitor who sees the chart on a phone", async (test) => {
  await using server = await startServer();
  await using browser = await openBrowser();
  const editor = await browser.page(PHONE);
  const text = editor.getByLabel("Workflow text");
  let link;

  await test.step("the printed link signs the owner in", async () => {
    await editor.goto(server.origin);
    await editor.getByRole("heading", { name: "Sign in" }).waitFor();
    await editor.goto(server.link);
    await editor.getByText("None yet.").waitFor();
  });

  await test.step("an upload into a new workflow writes the line that loads it", async () => {
    await editor.getByLabel("Title of a new workflow").fill("Seattle");
    await editor.getByRole("button", { name: "New workflow" }).tap();
    const file = { name: "seattle-weather.csv", mimeType: "text/csv" };
    await editor.getByLabel("Add a file").setInputFiles({ ...file, buffer: dataset(file.name) });
    await editor.getByText("not run yet").waitFor();
    assert.equal(await text.inputValue(), 'load "seattle-weather.csv"\n');
  });

  await test.step("a syntax error is shown in place, and the typing survives a reload", async () => {
    await text.fill('load "seattle-weather.csv"\nfiltr x');
    await editor.getByText('line 2, column 1: There is no command "filtr"').waitFor();
    await editor.reload();
    assert.equal(await text.inputValue(), 'load "seattle-weather.csv"\nfiltr x');
  });

  await test.step("the cells run, and tables turn their pages", async () => {
    await text.fill(SCRIPT);
    assert.deepEqual((await statuses(editor)).slice(0, 2), ["not run yet", "waiting for cell 1"]);
    await run(editor);
    assert.ok((await statuses(editor)).every((status) => /^ran in \d/.test(status)));
    const first = editor.getByLabel("Cell 1");
    await first.getByRole("button", { name: "Next rows" }).tap();
    await first.getByRole("cell", { name: "2012-01-09" }).waitFor();
    await assertFitsWidth(editor);
  });

  await test.step("an edit outdates what follows it at once, and the rest is reused", async () => {
    await text.fill(SCRIPT.replace("> 5", "> 20"));
    assert.equal(await editor.locator(".outdated").count(), 3);
    await text.fill(SCRIPT.replace("days=count()", "days=count(nope)"));
    await run(editor);
    assert.deepEqual(await statuses(editor), [
      "reused",
      "reused",
      "failed",
      "blocked: cell 3 failed",
    ]);
    await editor.getByText('There is no column or parameter "nope"').waitFor();
    await text.fill(SCRIPT);
    assert.deepEqual(await statuses(editor), ["reused", "reused", "reused", "reused"]);
  });

  await test.step("the owner shares it", async () => {
    await editor.getByRole("button", { name: "Share" }).tap();
    await editor.getByRole("button", { name: "Link to this version" }).tap();
    link = await editor.getByLabel("Link", { exact: true }).inputValue();
  });

  const visitor = await browser.page(PHONE);
  await test.step("a visitor sees the chart, and nothing to edit", async () => {
    await visitor.goto(link);
    await visitor.getByRole("heading", { name: "Wet days" }).waitFor();
    const bars = visitor.locator('.chart [aria-roledescription="bar"]');
    await bars.first().scrollIntoViewIfNeeded();
    const labels = await bars.evaluateAll((all) =>
      all.map((bar) => bar.getAttribute("aria-label"))
    );
    assert.deepEqual(labels, ["weather: rain; days: 247", "weather: snow; days: 16"]);
    assert.equal(await visitor.locator("textarea, input").count(), 0);
    await assertFitsWidth(visitor);
  });

  await test.step("a revoked link shows nothing", async () => {
    await editor.getByRole("button", { name: "Revoke" }).tap();
    await editor.getByRole("button", { name: "Revoke" }).waitFor({ state: "detached" });
    await visitor.reload();
    await visitor.getByText("This link was revoked").waitFor();
  });

  assert.deepEqual([...editor.faults, ...visitor.faults], []);
});

Deno.test("in the browser", async (test) => {
  await using server = await startServer({ words: ["--example"] });
  await using browser = await openBrowser();
  const owner = await server.signIn();
  const workflow = await owner.workflow('load "t.csv"\nfilter n > 1', { "t.csv": "n\n1\n4242\n" });
  const { url } = await workflow.share({ visibility: "public" });

  async function openTampered(tamper) {
    const page = await browser.page();
    await page.route("**/api/v1/shares/*", async (route) => {
      const view = await (await route.fetch()).json();
      tamper(
        view,
        Object.keys(view.objects).map((hash) => ({ hash, ...JSON.parse(view.objects[hash]) })),
      );
      await route.fulfill({ json: view });
    });
    await page.goto(url);
    await page.getByText("This failed its hash check").first().waitFor();
    return page;
  }

  for (const kind of ["snapshot", "revision", "cell", "action", "result", "table"]) {
    await test.step(`a tampered ${kind} is reported, not shown`, async () => {
      const page = await openTampered((view, objects) => {
        for (const { hash } of objects.filter((object) => object.kind === kind)) {
          view.objects[hash] = view.objects[hash].replace("{", '{"altered":1,');
        }
      });
      assert.equal(await page.locator("table").count(), 0);
    });
  }

  await test.step("so is a snapshot that pairs a cell with another's result", async () => {
    const page = await openTampered((view) => {
      const snapshot = JSON.parse(view.objects[view.snapshot]);
      snapshot.cells[1] = { ...snapshot.cells[0], id: snapshot.cells[1].id };
      const text = JSON.stringify(snapshot);
      view.snapshot = createHash("sha256").update(text).digest("hex");
      view.objects[view.snapshot] = text;
    });
    await page.getByText("The result of cell 2 does not follow from its text.").waitFor();
  });

  await test.step("another user's text stays text", async () => {
    const markup = "<img src=x onerror=alert(1)>";
    const hostile = await owner.workflow(
      `> ${markup} [link](javascript:alert(1)) ![picture](/picture.png)\nload "t.csv"\nchart`,
      { "t.csv": `${markup},"a'].b[""\\"\n${markup},1\n` },
    );
    const page = await browser.page();
    await page.goto((await hostile.share({ visibility: "link" })).url);
    await page.locator('.chart [aria-roledescription="bar"]').waitFor();
    await page.getByRole("cell", { name: markup }).waitFor();
    assert.equal(await page.locator('img, [href^="javascript"]').count(), 0);
    assert.deepEqual(page.faults, []);
  });

  const editor = await browser.page();
  await test.step("the example is offered, already run", async () => {
    await editor.goto(server.link);
    await editor.getByRole("link", { name: "Rain in Seattle" }).click();
    await editor.locator(".chart svg").nth(1).waitFor();
    assert.deepEqual([...new Set(await statuses(editor))].sort(), ["", "reused"]);
  });

  await test.step("a change made elsewhere is not overwritten unasked", async () => {
    await editor.goto(`${server.origin}/workflows/${workflow.id}`);
    await editor.getByLabel("Workflow text").fill('load "t.csv"\nsort n');
    await workflow.save('load "t.csv"\nsortdown n');
    await editor.getByRole("button", { name: "Run", exact: true }).click();
    await editor.getByText("changed elsewhere").waitFor();
    assert.equal(await workflow.script(), 'load "t.csv"\nsortdown n');
    await editor.getByRole("button", { name: "Keep my text" }).click();
    await editor.locator('.actions [role="status"]', { hasText: /^Saved$/ }).waitFor();
    assert.equal(await workflow.script(), 'load "t.csv"\nsort n');
  });
});
