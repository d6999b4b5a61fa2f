/**
 * Installs a fresh checkout's dependencies. Deno's own `nodeModulesDir: "auto"` would do that, but
 * it checks them again for each package at each start, which takes two seconds.
 */
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import process from "node:process";
import { fileURLToPath } from "node:url";

const beside = (path: string) => fileURLToPath(new URL(path, import.meta.url));

export function lacksDependencies(): boolean {
  return "Deno" in globalThis && existsSync(beside("../../deno.lock")) &&
    !existsSync(beside("../../node_modules"));
}

/** Gives the exit code. This process has already failed to find its imports, so another runs. */
export function installAndRun(words: readonly string[]): number {
  const { status } = spawnSync(process.execPath, ["install", "--frozen", "--quiet"], {
    cwd: beside("../.."),
    stdio: ["ignore", 2, 2],
  });
  const again = ["run", "-A", beside("../cairn.ts"), ...words];
  return status === 0 ? spawnSync(process.execPath, again, { stdio: "inherit" }).status ?? 1 : 1;
}
