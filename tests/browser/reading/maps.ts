import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { unzipSync } from "fflate";
import { becomes, PHONE } from "../../support/browser.ts";
import { assertUsable, button, cellOf, choose, downloaded } from "../../support/reading.ts";

const MARKUP = "<img src=x onerror=alert(1)>";

/** The second bundle's quotes start on one page of rows, and end on the next. */
const LINKS = `cause,effect,source_id,quote
${"Loan,Seed,S9,A loan bought it\n".repeat(99)}Rain,Crop,S1,It rained at last
Rain,Crop,S2,${MARKUP}
Seed,Crop,S1,Good seed
Crop,${MARKUP},S1,Sold
`;

export async function suite({ step, site, open }) {
  const url = await site.shared("load l.csv -\nmap\nfilter quote is none -\nmap -", {
    "l.csv": LINKS,
  });
  const page = await open(url, PHONE);
  const cell = await cellOf(page, 2);
  const quotes = () => page.getByRole("list", { name: "Quotes" }).locator("li").allInnerTexts();
  const crop = () => button(cell, /^Crop \d/).boundingBox();
  const touch = await page.context().newCDPSession(page);

  /** Each finger goes from one place to another. */
  async function drag(...fingers) {
    const send = (type, touchPoints) =>
      touch.send("Input.dispatchTouchEvent", { type, touchPoints });
    const at = (share) => fingers.map(({ x, y, right }, id) => ({ id, x: x + share * right, y }));
    await send("touchStart", at(0));
    for (const share of [0.25, 0.5, 0.75, 1]) {
      await send("touchMove", at(share));
    }
    await send("touchEnd", []);
  }

  await step("on a phone, a tap beside a link shows its quotes, as text", async () => {
    await cell.getByRole("list", { name: "Legend" }).getByText("only a cause").waitFor();
    await assertUsable(page);
    const beside = await button(cell, "Rain → Crop").locator("path").evaluate((path) => {
      const { x, y } = path.getPointAtLength(path.getTotalLength() / 2)
        .matrixTransform(path.getScreenCTM());
      return [x, y + 12];
    });
    await page.touchscreen.tap(...beside);
    await becomes(quotes, ["It rained at last\nsource S1", `${MARKUP}\nsource S2`]);
    await assertUsable(page);
    await button(page, "Close").tap();
    await button(cell, `Crop → ${MARKUP}`).waitFor();
    assert.equal(await page.locator("img").count(), 0);
  });

  await step("a factor lists its links, and a long list of quotes comes in parts", async () => {
    await button(cell, /^Seed \d/).press("Enter");
    await page.getByRole("dialog").getByRole("button", { name: "Loan → Seed" }).tap();
    await button(page, "Show more of the 99").tap();
    await becomes(async () => (await quotes()).length, 99);
    await button(page, "Close").tap();
  });

  await step("two fingers zoom, one then pans, and Fit undoes both", async () => {
    const whole = await crop();
    const y = whole.y + whole.height / 2;
    await drag({ x: 170, y, right: -60 }, { x: 220, y, right: 60 });
    await becomes(async () => (await crop()).width > 2 * whole.width);
    await button(cell, "Fit").waitFor();
    const zoomed = await crop();
    await drag({ x: 250, y, right: -100 });
    await becomes(async () => (await crop()).x < zoomed.x - 70);
    assert.equal(await page.getByRole("dialog").count(), 0);
    await button(cell, "Fit").tap();
    await becomes(async () => Math.round((await crop()).x), Math.round(whole.x));
  });

  await step("it is saved as SVG and DOT, and is a picture in PowerPoint", async () => {
    const saved = (format) => downloaded(page, () => choose(cell, "Map options", format));
    assert.match(String((await saved("SVG")).bytes), /^<svg [^]*>Crop \(2\)<[^]*>only a cause</);
    assert.match(String((await saved("DOT")).bytes), /^digraph map \{[^]*label="Crop \(2\)"/);
    await (await cellOf(page, 4)).getByText("There are no links to draw").waitFor();
    await page.getByRole("link", { name: "Slides" }).tap();
    const { bytes } = await downloaded(page, () => choose(page, "Slide options", "PowerPoint"));
    assert.equal(Object.keys(unzipSync(bytes)).filter((name) => name.endsWith(".png")).length, 1);
  });

  await step("the gallery's example runs on its invented interviews", async () => {
    await site.signIn(page);
    await page.getByRole("button", { name: "A causal map" }).tap();
    await button(page, "Use the sample").tap();
    await page.getByText("The ten interviews here are invented").waitFor();
    await page.getByRole("heading", { name: "From training to" }).scrollIntoViewIfNeeded();
    // On a phone the chain runs down the page, at a size that needs no pinch.
    const traced = await cellOf(page, 6);
    const cause = await button(traced, /^Training \d/).boundingBox();
    const effect = await button(traced, /^Food at home \d/).boundingBox();
    assert.ok(effect.y > cause.y + 300 && cause.height > 30, JSON.stringify([cause, effect]));
    await button(page, "Water pump → Harvest").first().press("Enter");
    await page.getByRole("dialog").getByText("The pump means onions all year").waitFor();
  });

  await step("and on a file of one's own", async () => {
    await page.goto(site.origin);
    await page.getByRole("button", { name: "A causal map What" }).tap();
    const file = { name: "mine.csv", mimeType: "text/csv", buffer: Buffer.from(LINKS) };
    await page.getByLabel("Use my own file").setInputFiles(file);
    await page.waitForURL(/\/workflows\//);
    const { cells } = await site.owner.open(new URL(page.url()).pathname.split("/")[2]).run();
    const { output, status } = cells.find(({ command }) => command === "map");
    assert.equal(status, "reused");
    assert.equal((await site.owner.json("GET", `/objects/${output}`)).edges.length, 4);
  });
}
