/** Finds the browser for the tests, and installs one if there is none. */
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { chromium } from "playwright-core";
import { installChromium } from "./test-tools.ts";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];

const ELSEWHERE = [
  "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  "C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe",
];

export function findChromium(): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const onPath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  return process.env.CAIRN_CHROMIUM ??
    [...onPath, ...ELSEWHERE, chromium.executablePath()].find(existsSync);
}

/** As root on Debian it installs the system's package; else Playwright downloads its own build. */
export function ensureChromium(): string {
  if (findChromium() === undefined) {
    installChromium();
  }
  if (findChromium() === undefined) {
    console.error("Downloading Chromium with Playwright…");
    spawnSync("node", ["node_modules/playwright-core/cli.js", "install", "chromium"], {
      stdio: "inherit",
    });
  }
  const found = findChromium();
  if (found === undefined) {
    throw new Error(
      "Chromium could not be installed. Install it, or set CAIRN_CHROMIUM to its path.",
    );
  }
  return found;
}
