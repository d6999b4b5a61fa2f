import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { extname, join } from "node:path";
import { readShare } from "../../../db/shares.ts";
import { BUILT_APP } from "../../../functions/hosts/site.ts";
import { siteFiles } from "../../../functions/routes/static-site.ts";
import { PHONE } from "../../support/browser.ts";
import { button, cellOf, choose, DAYS, downloaded, WEATHER } from "../../support/reading.ts";
import { serve } from "../../support/served.ts";

const SCRIPT = `# Apart
load "weather.csv"
group by weather :: sort date
group by weather :: summarise days=count()
chart type=bar x=weather y=days
calculate cause = weather, effect = "Mood", quote = union(days, " days") -
map -`;

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

export async function suite({ step, site, open }) {
  const { id, snapshot } = await (await site.owner.workflow(SCRIPT, WEATHER))
    .share({ visibility: "link" });
  const { workflow } = await readShare(site.machine.catalog, id);
  const built = (path) => readFileSync(join(BUILT_APP, path));
  const files = new Map();
  const written = siteFiles(site.machine, { snapshot, workflow }, String(built("index.html")));
  for await (const { path, body } of written) {
    files.set(path, body[Symbol.asyncIterator] ? Buffer.concat(await Array.fromAsync(body)) : body);
  }
  // It knows only files, and keeps them under a prefix.
  await using host = serve((request) => {
    const path = new URL(request.url).pathname.replace("/a/b/", "") || "index.html";
    const body = path.startsWith("assets/") ? built(path) : files.get(path);
    const headers = { "Content-Type": TYPES[extname(path)] ?? "application/octet-stream" };
    return new Response(body, { status: body ? 200 : 404, headers });
  });
  const page = await open(`${host.origin}/a/b/`, PHONE);

  await step("a static site shows every row, profile, tab, chart and map, and slides", async () => {
    const table = await cellOf(page, 1);
    await button(table, "Show all").tap();
    await table.getByLabel("Go to row").fill("1234");
    await table.getByRole("cell", { name: DAYS[1233].date }).waitFor();
    await table.getByRole("button", { name: "weather text" }).tap();
    await page.getByRole("list", { name: "Commonest values" }).getByText("fog").waitFor();
    assert.equal(await button(page, "Sort up").count(), 0);
    await button(page, "Close").tap();
    const { bytes } = await downloaded(page, () => choose(table, "Table options", "CSV"));
    assert.equal(String(bytes).trim().split("\n").length, DAYS.length + 1);

    const groups = await cellOf(page, 2);
    await groups.getByRole("tab", { name: "sun" }).tap();
    await groups.getByText(DAYS.find((day) => day.weather === "sun").date).waitFor();
    await (await cellOf(page, 4)).getByLabel("weather: snow; days: 26").waitFor();
    await button(await cellOf(page, 6), "snow → Mood").press("Enter");
    await page.getByRole("dialog").getByText("26 days").waitFor();
    await button(page, "Close").tap();
    await page.getByRole("link", { name: "Slides" }).tap();
    await page.getByText("1 of 5").waitFor();
    assert.deepEqual(host.asked.filter((path) => !path.startsWith("/a/b/")), []);
  });
}
