import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { chromium } from "playwright-core";
import { findChromium } from "../../scripts/chromium.ts";

export const PHONE = { viewport: { width: 390, height: 844 }, isMobile: true, hasTouch: true };
export const DESKTOP = { viewport: { width: 1280, height: 800 } };

/** Chromium, closed by `await using`. Each page has its own cookies and storage. */
export async function openBrowser() {
  const browser = await chromium.launch({
    executablePath: findChromium(),
    args: ["--disable-quic"],
  });
  return {
    /**
     * `page.faults` collects uncaught errors and breaches of the Content-Security-Policy. A service
     * worker would hide requests from `page.route`, so there is none unless the options allow it.
     */
    async page(options = DESKTOP) {
      const context = await browser.newContext({ serviceWorkers: "block", ...options });
      context.setDefaultTimeout(60_000);
      const page = Object.assign(await context.newPage(), { faults: [] });
      page.on("pageerror", (error) => page.faults.push(error.message));
      page.on("console", (message) => {
        if (message.text().includes("Content Security Policy")) {
          page.faults.push(message.text());
        }
      });
      return page;
    },
    [Symbol.asyncDispose]: () => browser.close(),
  };
}

export async function assertFitsWidth(page) {
  const width = await page.evaluate(() => document.documentElement.scrollWidth);
  assert.ok(width <= page.viewportSize().width, `the page is ${width} px wide`);
}

const AXE = createRequire(import.meta.url).resolve("axe-core/axe.min.js");

/** Fails on what axe holds to be serious or critical. */
export async function assertAccessible(page) {
  // It is evaluated, since the page's policy would refuse it as a script.
  await page.evaluate(`globalThis.axe || (() => {${readFileSync(AXE, "utf8")}})()`);
  const { violations } = await page.evaluate(() =>
    axe.run({ resultTypes: ["violations"], iframes: false })
  );
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  assert.deepEqual(
    serious.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html.slice(0, 200)}`)),
    [],
  );
}
