/** Finds the browser for the tests, and installs one if there is none. */
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { chromium } from "playwright-core";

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

function succeeds(command: string, ...words: string[]): boolean {
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  return spawnSync(command, words, { stdio: ["ignore", "ignore", "inherit"], env }).status === 0;
}

/** As root on Debian it installs the system's package; else Playwright downloads its own build. */
export function ensureChromium(): string {
  if (findChromium() === undefined && process.getuid?.() === 0) {
    console.error("Installing Chromium with apt-get…");
    succeeds("apt-get", "update", "-qq");
    succeeds("apt-get", "install", "-y", "-qq", "chromium");
  }
  if (findChromium() === undefined) {
    console.error("Downloading Chromium with Playwright…");
    succeeds("node", "node_modules/playwright-core/cli.js", "install", "chromium");
  }
  const found = findChromium();
  if (found === undefined) {
    throw new Error(
      "Chromium could not be installed. Install it, or set CAIRN_CHROMIUM to its path.",
    );
  }
  return found;
}
