/** Installs the programs that the tests need. It imports no npm package, so it can run before they are there. */
import { spawnSync } from "node:child_process";
import { ensurePandas } from "./pandas.ts";
import { ensurePrograms, ensureSshd, installChromium } from "./test-tools.ts";

/** All but the browser, which may come from Playwright. */
export function ensureTestPrograms(): void {
  ensurePandas();
  ensurePrograms("curl", "jq", "make", "gcc");
  ensureSshd();
}

if (import.meta.main) {
  ensureTestPrograms();
  if (spawnSync("chromium", ["--version"]).status !== 0) {
    installChromium();
  }
}
