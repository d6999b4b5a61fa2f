import assert from "node:assert/strict";
import { PHONE } from "../../support/browser.ts";
import { assertUsable, button, cellOf, downloaded } from "../../support/reading.ts";

const SCRIPT = `- left
- / right

> | a | b |
> | - | -: |
> | one | 2 |
\`\`\`js
for (let line = 1; line <= 60; line++) print("line " + line);
show.markdown("Some **bold** words");
show.html("<table><tr><td>framed</td></tr></table>");
show.image('<svg xmlns="http://www.w3.org/2000/svg" width="30" height="20"></svg>');
show.chart({ mark: "bar", encoding: { x: { field: "k" }, y: { field: "n", type: "quantitative" } } },
  [{ k: "a", n: 1 }, { k: "b", n: 2 }]);
files.write("out.txt", "written");
export const answer = 6 * 7;
answer
\`\`\`
\`\`\`js
print("so far");
throw new Error("gave up on \`<b>this</b>\`, <i>sadly</i>");
\`\`\``;

export async function suite({ step, site, open }) {
  const page = await open(await site.shared(SCRIPT), PHONE);
  const cell = page.getByRole("region", { name: "Cell 1" });
  const output = async (index) => {
    await cell.locator(".output").nth(index).scrollIntoViewIfNeeded();
    return cell.locator(".output").nth(index);
  };

  await step("prose has columns and tables", async () => {
    await page.getByRole("cell", { name: "one" }).waitFor();
    assert.deepEqual(await page.locator(".prose-columns > *").allInnerTexts(), ["left", "right"]);
  });

  await step("a long printout shows its start, until asked for all", async () => {
    const printed = await output(0);
    assert.match(await printed.locator("pre").textContent(), /^line 1\n[^]*\nline 24 …$/);
    await button(printed, "Show all").tap();
    await printed.getByText("line 60").waitFor();
  });

  await step(
    "a code cell shows Markdown, HTML, an image, a chart, a file and its value",
    async () => {
      assert.equal(await (await output(1)).locator("strong").textContent(), "bold");
      await (await output(2)).frameLocator("iframe").getByText("framed").waitFor();
      const image = (await output(3)).getByRole("img");
      assert.equal(await image.evaluate((one) => one.decode().then(() => one.naturalWidth)), 30);
      await (await output(4)).getByLabel("k: b; n: 2").waitFor();
      const link = (await output(5)).getByRole("link");
      const { name, bytes } = await downloaded(page, () => link.tap());
      assert.deepEqual([name, String(bytes)], ["out.txt", "written"]);
      assert.equal(await (await output(6)).locator("pre").textContent(), "42");
      await cell.getByText("Defines answer.").waitFor();
    },
  );

  await step("one that failed shows what it printed, and why", async () => {
    const failed = await cellOf(page, 2);
    assert.match(await failed.locator(".value").textContent(), /^so far/);
    assert.match(await failed.locator(".notice").textContent(), /gave up/);
    const notice = failed.locator(".notice");
    assert.match(await notice.textContent(), /gave up on <b>this<\/b>, <i>sadly<\/i>/);
    assert.deepEqual(await notice.locator("code.typed").allTextContents(), ["<b>this</b>"]);
    assert.equal(await notice.locator("b, i").count(), 0);
    await assertUsable(page);
  });
}
