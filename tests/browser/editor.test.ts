import assert from "node:assert/strict";
import {
  assertAccessible,
  assertFitsWidth,
  DESKTOP,
  openBrowser,
  PHONE,
} from "../support/browser.ts";
import {
  addCell,
  button,
  cell,
  chooseAction,
  field,
  press,
  settled,
  sources,
  statuses,
} from "../support/editor.ts";
import { dataset } from "../support/folders.ts";
import { startServer } from "../support/processes.ts";

const ANALYSIS = [
  'load "seattle-weather.csv"',
  "filter precipitation > 5",
  "group by weather :: summarise days = count()",
  "chart x=weather y=days",
];

// Counted from the file by other means than Cairn's.
const WET_DAYS = Object.entries(Object.groupBy(
  dataset("seattle-weather.csv").toString().trim().split("\n").slice(1)
    .map((line) => line.split(",")).filter((row) => Number(row[1]) > 5),
  (row) => row[5],
)).map(([weather, rows]) => `weather: ${weather}; days: ${rows.length}`).sort();

async function barsOn(page) {
  await page.locator('.output[data-kind="chart"]').scrollIntoViewIfNeeded();
  const bars = page.locator('[aria-roledescription="bar"]');
  await bars.first().waitFor();
  return (await bars.evaluateAll((all) => all.map((bar) => bar.getAttribute("aria-label")))).sort();
}

async function buildByTaps(page, origin, title) {
  await page.goto(origin);
  await press(button(page, "New workflow").first());
  await field(page, "Title").fill(title);
  await press(button(page, "Create"));
  const file = { name: "seattle-weather.csv", mimeType: "text/csv" };
  await field(page, "Add a file").setInputFiles({ ...file, buffer: dataset(file.name) });
  await cell(page, 1).getByText("2012-01-02").waitFor();

  let form = await addCell(page, "filter");
  await press(button(form, "Condition"));
  await field(form, "Column").selectOption("precipitation");
  await field(form, "Value").fill("5");
  await press(button(form, "Done"));
  await settled(page);

  form = await addCell(page, "group by");
  await press(button(form, "weather"));
  await field(form, "Each").selectOption("summarise");
  await field(form, "Aggregate").selectOption("count");
  await field(form, "Name").fill("days");
  await settled(page);
  await assertFitsWidth(page);
  await assertAccessible(page);
  await press(button(form, "Done"));

  form = await addCell(page, "join");
  await form.getByText("Nothing is stored above. Add a store cell").waitFor();
  await press(button(form, "Discard"));

  form = await addCell(page, "chart");
  await field(form, "X").selectOption("weather");
  await field(form, "Y").selectOption("days");
  await press(button(form, "Done"));
  await settled(page);
  assert.deepEqual(await sources(page), ANALYSIS);
  assert.deepEqual(await barsOn(page), WET_DAYS);
  await assertFitsWidth(page);
}

Deno.test("from an empty data folder to a visitor who sees the chart on a phone", async (test) => {
  await using server = await startServer();
  await using browser = await openBrowser();
  const step = browser.stepsOf(test);
  const page = await browser.page(PHONE);
  const visitor = await browser.page(PHONE);

  await step("the printed link signs the owner in", async () => {
    await page.goto(server.origin);
    await page.getByRole("heading", { name: "Sign in" }).waitFor();
    await page.goto(server.link);
  });

  await step("an analysis is built by taps and form fields alone", async () => {
    await buildByTaps(page, server.origin, "On a phone");
  });

  await step("each cell says why it ran, and undo brings back reused results", async () => {
    await press(cell(page, 2).locator(".source"));
    await field(page, "Value").fill("20");
    await press(button(page, "Done"));
    await settled(page);
    const [, filter, group] = await statuses(page);
    assert.match(filter, /^ran in .*: its text changed$/);
    assert.match(group, /^ran in .*: its input from cell 2 changed$/);
    await press(button(page, "Undo"));
    assert.deepEqual((await statuses(page)).slice(1), ["reused", "reused", "reused"]);
    await press(button(page, "Redo"));
    assert.equal((await sources(page))[1], "filter precipitation > 20");
    await press(button(page, "Undo"));
  });

  await step("cells are moved, duplicated, frozen and deleted", async () => {
    const [load, filter, group, chart] = ANALYSIS;
    await chooseAction(page, 2, "Move down");
    assert.deepEqual(await sources(page), [load, group, filter, chart]);
    await settled(page);
    assert.deepEqual((await statuses(page)).slice(2), ["failed", "blocked: cell 3 failed"]);
    await chooseAction(page, 3, "Move up");
    await chooseAction(page, 2, "Duplicate");
    await chooseAction(page, 3, "Freeze");
    await settled(page);
    assert.equal((await statuses(page))[2], "frozen");
    await press(button(cell(page, 3), "Run"));
    await cell(page, 3).locator("table, [role=grid]").first().waitFor();
    await chooseAction(page, 3, "Delete");
    await settled(page);
    await page.reload();
    await settled(page);
    assert.deepEqual(await sources(page), ANALYSIS);
  });

  await step("a visitor sees the shared chart, until the link is revoked", async () => {
    await press(button(page, "Share"));
    await page.getByText("download every source file in full: seattle-weather.csv").waitFor();
    await press(button(page, "Link to this version"));
    await visitor.goto(await field(page, "Link").inputValue());
    assert.deepEqual(await barsOn(visitor), WET_DAYS);
    assert.equal(await visitor.locator(".bar, .cell-tools").count(), 0);
    await assertFitsWidth(page);
    await assertAccessible(page);
    await press(button(page, "Revoke"));
    await button(page, "Revoke").waitFor({ state: "detached" });
    await visitor.reload();
    await visitor.getByText("This link was revoked").waitFor();
  });

  const storageState = await page.context().storageState();
  const wide = await browser.page({ ...DESKTOP, storageState, colorScheme: "dark" });
  await step("the same is built on a wide screen", async () => {
    await buildByTaps(wide, server.origin, "On a desk");
  });

  assert.deepEqual([...page.faults, ...visitor.faults, ...wide.faults], []);
});
