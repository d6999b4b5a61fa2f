import assert from "node:assert/strict";
import { strFromU8, unzipSync } from "fflate";
import { extractText } from "unpdf";
import { DESKTOP, PHONE } from "../../support/browser.ts";
import { assertUsable, button, choose, downloaded } from "../../support/reading.ts";

const SCRIPT = `# Fruit
> A <short> talk & more.
load "f.csv" -
## Sales
sortdown sold
- Pears **lead**
- Figs trail
chart type=bar x=fruit y=sold`;

const FILES = { "f.csv": "fruit,sold\nfig,3\npear,12\n" };

async function swipe(page, from, to) {
  const touch = await page.context().newCDPSession(page);
  const send = (type, touchPoints) => touch.send("Input.dispatchTouchEvent", { type, touchPoints });
  await send("touchStart", [{ x: from, y: 650 }]);
  await send("touchMove", [{ x: to, y: 655 }]);
  await send("touchEnd", []);
}

/** The text of each page of what the page prints, once it asks to. */
async function printed(page, ask) {
  await page.evaluate(() => {
    globalThis.hasPrinted = false;
    globalThis.print = () => globalThis.hasPrinted = true;
  });
  await ask();
  await page.waitForFunction(() => hasPrinted);
  const pdf = await page.pdf({ preferCSSPageSize: true });
  const { text } = await extractText(new Uint8Array(pdf));
  return { pdf, pages: text.map((one) => one.replace(/\s+/g, " ")) };
}

export async function suite({ step, site, open }) {
  const url = await site.shared(SCRIPT, FILES);
  const isAt = (page, place) => page.locator(".show-foot").getByText(place).waitFor();

  await step("on a phone, a swipe turns the slides, and Back leaves them", async () => {
    const page = await open(url, PHONE);
    await page.getByRole("link", { name: "Slides" }).tap();
    await isAt(page, "1 of 4");
    await swipe(page, 300, 100);
    await page.locator(".slide").getByText("A <short> talk & more.").waitFor();
    await swipe(page, 300, 100);
    await isAt(page, "2 of 4");
    await button(page, "Next").tap();
    await page.locator(".slide").getByRole("cell", { name: "pear" }).waitFor();
    await assertUsable(page);
    await swipe(page, 100, 300);
    await isAt(page, "2 of 4");
    await page.goBack();
    await page.getByRole("dialog").waitFor({ state: "detached" });
  });

  await step("on a phone held sideways, a chart and its text are both in sight", async () => {
    const talk = await site.shared('load "f.csv" -\nchart\n- Pears lead +', FILES);
    const page = await open(`${talk}#slides`, { ...PHONE, viewport: { width: 844, height: 390 } });
    const stage = page.locator(".stage");
    for (const part of [stage.locator(".drawn svg"), stage.getByText("Pears lead")]) {
      const [inner, outer] = [await part.boundingBox(), await stage.boundingBox()];
      assert.ok(inner.y + inner.height <= outer.y + outer.height, JSON.stringify(inner));
    }
  });

  const page = await open(`${url}#slides`, DESKTOP);
  await step("arrow keys bring in a slide's text line by line, under its output", async () => {
    await isAt(page, "1 of 4");
    for (let press = 0; press < 4; press++) {
      await page.keyboard.press("ArrowRight");
    }
    await page.locator(".slide").getByRole("cell", { name: "pear" }).waitFor();
    await page.locator(".slide").getByText("Pears lead").waitFor();
    assert.deepEqual(await page.locator(".slide li").allTextContents(), ["Pears lead"]);
    await page.getByText("Fruit › Sales").waitFor();
    await page.keyboard.press("End");
    await page.locator(".slide").getByLabel("fruit: pear; sold: 12").waitFor();
    await assertUsable(page);
  });

  await step("as PDF, a slide is a page, after contents that link to them", async () => {
    const { pdf, pages } = await printed(page, () => choose(page, "Slide options", "PDF"));
    assert.equal(pages.length, 5);
    assert.match(pages[0], /^Fruit A <short> talk/);
    assert.match(pages[1], /^Contents Sales 3 Pears lead 4 chart .* 5$/);
    assert.match(pages[3], /pear 12.*Figs trail/);
    assert.match(pages[4], /pear.*sold/);
    assert.equal(pdf.toString("latin1").match(/\/Dest \/printed-/g).length, 3);
  });

  await step("PowerPoint gets text as text, a table as a table, a chart as a picture", async () => {
    const file = await downloaded(page, () => choose(page, "Slide options", "PowerPoint"));
    const parts = unzipSync(file.bytes);
    const slides = Object.keys(parts).filter((name) => /^ppt\/slides\/\w+\.xml$/.test(name)).sort();
    const read = await page.evaluate((sources) =>
      sources.map((source) => {
        const slide = new DOMParser().parseFromString(source, "text/xml");
        const all = (name) => [...slide.getElementsByTagName(name)];
        return {
          isValid: all("parsererror").length === 0 &&
            all("a:pPr").every((settings) => settings.previousElementSibling === null),
          text: all("a:p").map((paragraph) => paragraph.textContent).join("|"),
          kinds: ["a:tbl", "p:pic"].filter((name) => all(name).length > 0),
        };
      }), slides.map((name) => strFromU8(parts[name])));
    assert.equal(file.name, "Test.pptx");
    assert.ok(read.every((slide) => slide.isValid));
    assert.deepEqual(read.map((slide) => slide.kinds), [[], [], ["a:tbl"], ["p:pic"]]);
    assert.match(read[0].text, /^Fruit\|A <short> talk & more\./);
    assert.match(read[2].text, /fruit\|sold\|pear\|12\|fig\|3\|.*Pears lead\|Figs trail/);
  });

  await step("the article prints with contents and every output, and no controls", async () => {
    await page.keyboard.press("Escape");
    const { pages } = await printed(page, () => choose(page, "Options", "Print"));
    const text = pages.join(" ");
    assert.match(text, /^Fruit Contents Sales A <short> talk/);
    assert.match(text, /fig 3.*pear 12.*pear 12.*fig 3.*chart type=bar.*pear fig/);
    assert.doesNotMatch(text, /Explore|own copy|Slides|Loading|ready/);
  });
}
