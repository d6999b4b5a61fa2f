import assert from "node:assert/strict";
import { becomes, DESKTOP, PHONE } from "../../support/browser.ts";
import * as reading from "../../support/reading.ts";

const { assertUsable, button, cellOf, choose, DAYS, downloaded, WEATHER } = reading;

const SCRIPT = `load "weather.csv"
calculate ratio = wind / precipitation
select date weather ratio
group by weather :: sortdown date`;

const header = (scope, name) => scope.locator("thead").getByRole("button", { name });
const valuesOf = (row) => row.locator("td").allTextContents();
const firstRow = (scope) => scope.locator("tbody tr[aria-rowindex]").first();

export async function suite({ step, site, open }) {
  const url = await site.shared(SCRIPT, WEATHER);
  const page = await open(url, PHONE);
  const table = await cellOf(page, 1);

  await step("a header gives the column's profile, and sorts the whole table", async () => {
    await header(table, "wind").tap();
    const facts = await page.locator(".profile dl").innerText();
    const winds = DAYS.map((day) => day.wind);
    assert.match(facts, new RegExp(`Distinct\\s+${new Set(winds).size}\\s`));
    assert.match(facts, new RegExp(`Greatest\\s+${Math.max(...winds)}$`));
    await assertUsable(page);
    await button(page, "Sort down").tap();
    await table.locator('[aria-sort="descending"]').waitFor();
    const windiest = DAYS.find((day) => day.wind === Math.max(...winds));
    await firstRow(table).getByText(windiest.date).waitFor();
  });

  await step("filters of each type add up, and a tap takes one away", async () => {
    async function filter(column, test, value) {
      await header(table, column).tap();
      await page.getByLabel("Keep rows where it").selectOption(test);
      await page.getByLabel("Value", { exact: true }).fill(value);
      await button(page, "Filter").tap();
    }
    const tests = [];
    const shows = () => {
      const count = DAYS.filter((day) => tests.every((test) => test(day))).length;
      return table.getByText(`${count} of 1,461 rows`).waitFor();
    };
    await filter("weather", "contains", "AI");
    tests.push((day) => day.weather.includes("ai"));
    await shows();
    await filter("date", "is before", "2013-01-01");
    tests.push((day) => day.date < "2013-01-01");
    await shows();
    await filter("temp_max", "is more than", "-0.5");
    await filter("precipitation", "is at least", "10.9");
    tests.push((day) => day.most > -0.5, (day) => day.precipitation >= 10.9);
    await shows();
    await table.getByRole("button", { name: "Remove: date" }).tap();
    tests.splice(1, 1);
    await shows();
    assert.equal(await page.getByText("Make this a cell").count(), 0);
    await assertUsable(page);
  });

  await step("a caveat's mark opens its explanation, and leads to its cause", async () => {
    const selected = await cellOf(page, 3);
    const marked = await selected.locator("tbody tr").evaluateAll((rows) =>
      rows.map((row) => row.querySelector(".mark") !== null)
    );
    assert.deepEqual(marked, DAYS.slice(0, 5).map((day) => day.precipitation === 0));
    await selected.locator("td:has(.mark)").tap();
    await page.getByText("Divided by zero.").waitFor();
    await page.getByRole("link", { name: "Raised by cell 2" }).tap();
    await page.locator(':target[aria-label="Cell 2"]').waitFor();
    await choose(selected, "Table options", "only rows with a caveat");
    const dry = DAYS.filter((day) => day.precipitation === 0).length;
    await selected.getByText(`${dry} of 1,461 rows`).waitFor();
  });

  await step("groups are tabs, and a sort stays within its tab", async () => {
    const groups = await cellOf(page, 4);
    const kinds = [...new Set(DAYS.map((day) => day.weather))].sort();
    assert.deepEqual(await groups.getByRole("tab").allTextContents(), kinds);
    await groups.getByRole("tab", { name: "snow" }).tap();
    const snowy = DAYS.filter((day) => day.weather === "snow");
    await firstRow(groups).getByText(snowy.at(-1).date).waitFor();
    await groups.getByText(`${snowy.length} rows`).waitFor();
    await header(groups, "date").tap();
    await button(page, "Sort up").tap();
    await firstRow(groups).getByText(snowy[0].date).waitFor();
  });

  const desktop = await open(url, { ...DESKTOP, colorScheme: "dark" });
  await step("heat grows with the value, and profiles show in the header", async () => {
    const wide = await cellOf(desktop, 1);
    await choose(wide, "Table options", "Show heat colours");
    await choose(wide, "Table options", "Show column profiles");
    await wide.getByText("1,461 distinct").waitFor();
    await wide.locator("td[style]").first().waitFor();
    const heats = await wide.locator("tbody td:nth-child(3)").evaluateAll((cells) =>
      cells.map((cell) => Number(/\/ ([\d.]+)/.exec(getComputedStyle(cell).backgroundColor)[1]))
    );
    const wettest = Math.max(...DAYS.map((day) => day.precipitation));
    DAYS.slice(0, 5).forEach(({ precipitation }, at) =>
      assert.ok(Math.abs(heats[at] - 0.42 * precipitation / wettest) < 0.01, String(heats))
    );
    await assertUsable(desktop);
  });

  await step("the keyboard reaches a value, and the menu downloads the table", async () => {
    const wide = await cellOf(desktop, 1);
    await header(wide, "weather").focus();
    for (const key of ["Tab", "ArrowDown", "ArrowRight", "Enter"]) {
      await desktop.keyboard.press(key);
    }
    await desktop.getByRole("dialog", { name: "precipitation, row 2" }).getByText("10.9").waitFor();
    await desktop.keyboard.press("Escape");
    const { bytes } = await downloaded(desktop, () => choose(wide, "Table options", "as JSON"));
    assert.deepEqual(JSON.parse(bytes).map((row) => row.date), DAYS.map((day) => day.date));
    // `read_feather` and `read_ipc` expect Arrow's file format, which starts with these letters.
    const arrow = await downloaded(desktop, () => choose(wide, "Table options", "as Arrow"));
    assert.deepEqual([arrow.name, String(arrow.bytes.subarray(0, 6))], ["table.feather", "ARROW1"]);
  });

  await step("a million rows scroll to their end, with few of them in the page", async () => {
    const numbers = Array.from({ length: 1_000_000 }, (_, at) => 3 * (at + 1));
    await page.goto(await site.shared('load "m.csv"', { "m.csv": `n\n${numbers.join("\n")}\n` }));
    await button(page, "Show all").tap();
    const grid = page.locator(".grid");
    /** The row that is just below the header, or at the bottom. */
    const edgeIs = (edge, row) =>
      page.waitForFunction(([edge, row]) => {
        const grid = document.querySelector(".grid");
        const { left, top } = grid.getBoundingClientRect();
        const y = top + (edge === "top" ? grid.querySelector("thead").offsetHeight + 9 : 0) +
          (edge === "bottom" ? grid.clientHeight - 9 : 0);
        const { cells = [] } = document.elementFromPoint(left + 9, y)?.closest("tr") ?? {};
        const texts = [...cells].map((cell) => cell.textContent.replaceAll(",", ""));
        return texts.join() === `${row},${3 * row}`;
      }, [edge, row]);
    await grid.evaluate((box) => box.scrollTop = box.scrollHeight);
    await edgeIs("bottom", 1_000_000);
    await page.getByLabel("Go to row").fill("654321");
    await edgeIs("top", 654_321);
    await grid.evaluate((box) => box.scrollTop += 3 * 34);
    await edgeIs("top", 654_324);
    assert.ok(await grid.locator("tr").count() < 50);
    await header(page, "n").tap();
    await button(page, "Sort down").tap();
    await page.getByRole("cell", { name: "3,000,000" }).waitFor();
    assert.deepEqual(await valuesOf(firstRow(page)), ["3,000,000"]);
  });

  await step(
    "a wide table draws more columns as it is scrolled, and rounds no row away",
    async () => {
      const names = Array.from({ length: 60 }, (_, at) => `c${at + 1}`);
      const rows = Array.from({ length: 150 }, (_, at) => names.map(() => at === 149 ? 2.5 : at));
      const csv = [names, ...rows].map((row) => row.join()).join("\n");
      await page.goto(await site.shared('load "w.csv"', { "w.csv": csv }));
      await button(page, "Show all").tap();
      await page.waitForFunction(() => {
        const grid = document.querySelector(".grid");
        grid.scrollTo(grid.scrollWidth, grid.scrollHeight);
        return grid.querySelector('[aria-rowindex="151"]')?.cells[60]?.textContent === "2.5";
      });
    },
  );

  const own = await site.owner.workflow('load "o.csv"', { "o.csv": "a b,k\n1,x\n3,y\n2,z\n" });
  await step("in the editor, a view becomes cells that give the same rows", async () => {
    await own.run();
    await site.signIn(page);
    await page.goto(`${site.origin}/workflows/${own.id}`);
    await header(page, "a b").tap();
    await page.getByLabel("Value", { exact: true }).fill("1");
    await button(page, "Filter").tap();
    await page.getByText("2 of 3 rows").waitFor();
    await header(page, "a b").tap();
    await button(page, "Sort up").tap();
    await page.locator('[aria-sort="ascending"]').waitFor();
    await button(page, "Make this a cell").tap();
    await becomes(async () => (await own.script()).includes("sort"));
    const { cells } = await own.run();
    assert.deepEqual(cells.map((cell) => cell.command), ["load", "filter", "sort"]);
    assert.deepEqual((await site.owner.rows(cells[2].output)).map((row) => row.k), ["z", "y"]);
  });

  await step("and the workflow's colour is chosen there", async () => {
    await choose(page, "Workflow actions", "Colour and font");
    await page.getByText("violet").tap();
    await assertUsable(page);
    await becomes(async () => (await own.view()).workflow.accent === "violet");
    const colour = await page.locator(".brand:visible").evaluate((one) =>
      getComputedStyle(one).color
    );
    assert.equal(colour, "rgb(106, 70, 184)");
  });
}
