/** The programs that the tests run, beside Chromium and Python. */
import { spawnSync } from "node:child_process";
import process from "node:process";

let isUpdated = false;

/** Installs Debian packages, if this is root. Anyone else is told by the caller what is missing. */
export function installPackages(...names: string[]): void {
  if (process.getuid?.() !== 0) {
    return;
  }
  console.error(`Installing ${names.join(", ")} with apt-get…`);
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  const aptGet = (...words: string[]) =>
    spawnSync("apt-get", words, { stdio: ["ignore", "ignore", "inherit"], env });
  isUpdated ||= aptGet("update", "-qq").status === 0;
  aptGet("install", "-y", "-qq", "--no-install-recommends", ...names);
}

/** Each is also the name of its package. */
export function ensurePrograms(...names: string[]): void {
  const lacking = () => names.filter((name) => spawnSync(name, ["--version"]).status !== 0);
  if (lacking().length > 0) {
    installPackages(...lacking());
  }
  if (lacking().length > 0) {
    throw new Error(`The tests need ${lacking().join(" and ")}. Install that, and try again.`);
  }
}
