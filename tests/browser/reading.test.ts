/** All that a reader does. The suites of `reading/` share one site and one browser. */
import assert from "node:assert/strict";
import process from "node:process";
import { openBrowser } from "../support/browser.ts";
import { serve, serveSite } from "../support/served.ts";

const SUITES = [
  "page",
  "weight",
  "tables",
  "outputs",
  "slides",
  "home",
  "maps",
  "offline",
  "safety",
  "site",
];

Deno.test("reading", async (test) => {
  // Stands for any other host. It has one file to fetch, and must be asked for nothing else.
  await using elsewhere = serve(() => new Response("n\n1\n"));
  const variables = { CAIRN_FETCH_ALLOW: new URL(elsewhere.origin).host };
  await using site = await serveSite({ variables });
  await using browser = await openBrowser();

  for (const name of process.env.CAIRN_SUITES?.split(",") ?? SUITES) {
    const { suite } = await import(`./reading/${name}.ts`);
    await test.step(name, async (test) => {
      const pages = [];
      async function open(address, options) {
        const page = await browser.page(options);
        pages.push(page);
        await (address && page.goto(address));
        return page;
      }
      await suite({ step: browser.stepsOf(test), site, elsewhere, open });
      await Promise.all(pages.map((page) => page.context().close()));
      assert.deepEqual(pages.flatMap((page) => page.faults), []);
    });
  }
});
