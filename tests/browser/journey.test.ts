import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { openBrowser } from "../support/browser.ts";
import { startServer } from "../support/processes.ts";

Deno.test("in the browser", async (test) => {
  await using server = await startServer();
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
});
