import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import process from "node:process";
import { isDeepStrictEqual } from "node:util";
import { chromium } from "playwright-core";
import { findChromium } from "../../scripts/chromium.ts";

export const PHONE = { viewport: { width: 390, height: 844 }, isMobile: true, hasTouch: true };
export const DESKTOP = { viewport: { width: 1280, height: 800 } };

/**
 * Chromium reads only the last list of features, so this one repeats what matters of Playwright's.
 * The address bar's popups are web pages too, and cost a second of CPU for each window.
 */
const UNWANTED_FEATURES = [
  "AimEnabled",
  "AvoidUnnecessaryBeforeUnloadCheckSync",
  "DestroyProfileOnBrowserClose",
  "HttpsFirstBalancedModeAutoEnable",
  "HttpsUpgrades",
  "LensOverlay",
  "MediaRouter",
  "NetworkTimeServiceQuerying",
  "OptimizationHints",
  "PaintHolding",
  "PreconnectToSearch",
  "SpareRendererForSitePerProcess",
  "ThirdPartyStoragePartitioning",
  "WebUIOmniboxAimPopup",
  "WebUIOmniboxPopup",
];

/** Long enough for a loaded machine, until a step has failed: the rest may only follow from it. */
let patienceMs = 60_000;
const PATIENCE_AFTER_A_FAILURE_MS = 5000;

/** Waits until `read` gives this, and else fails with what it gave last. */
export async function becomes(read, expected = true) {
  const deadline = Date.now() + patienceMs;
  let value = await read();
  while (!isDeepStrictEqual(value, expected) && Date.now() < deadline) {
    await new Promise((resolve) => setTimeout(resolve, 50));
    value = await read();
  }
  assert.deepEqual(value, expected);
}

/** Chromium, closed by `await using`. Each page has its own cookies and storage. */
export async function openBrowser() {
  const browser = await chromium.launch({
    executablePath: findChromium(),
    args: [
      "--disable-quic",
      "--disable-gpu",
      "--disable-software-rasterizer",
      `--disable-features=${UNWANTED_FEATURES}`,
    ],
  });
  return {
    /**
     * `page.faults` collects uncaught errors and breaches of the Content-Security-Policy. A service
     * worker would hide requests from `page.route`, so there is none unless the options allow it.
     */
    async page(options = DESKTOP) {
      const context = await browser.newContext({ serviceWorkers: "block", ...options });
      context.setDefaultTimeout(patienceMs);
      const page = Object.assign(await context.newPage(), { faults: [] });
      page.on("pageerror", (error) => page.faults.push(error.message));
      page.on("console", (message) => {
        if (message.text().includes("Content Security Policy")) {
          page.faults.push(message.text());
        }
      });
      return page;
    },
    /** Stands for `test.step`. With `CAIRN_STEPS`, only those whose titles match it are run. */
    stepsOf: (test) => async (name, fn) => {
      const ignore = !new RegExp(process.env.CAIRN_STEPS ?? "").test(name);
      if (!await test.step({ name, fn, ignore }) && !ignore) {
        patienceMs = PATIENCE_AFTER_A_FAILURE_MS;
        browser.contexts().forEach((context) => context.setDefaultTimeout(patienceMs));
      }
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
