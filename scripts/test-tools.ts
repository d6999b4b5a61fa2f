/** The programs that the tests run, beside Chromium and Python. */
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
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

function ensurePackages(lacking: () => string[]): void {
  if (lacking().length > 0) {
    installPackages(...lacking());
  }
  if (lacking().length > 0) {
    throw new Error(`The tests need ${lacking().join(" and ")}. Install that, and try again.`);
  }
}

/** Each is also the name of its package. */
export function ensurePrograms(...names: string[]): void {
  ensurePackages(() => names.filter((name) => spawnSync(name, ["--version"]).status !== 0));
}

const SSHD = "/usr/sbin/sshd";

/** While this file is there, Debian starts no sshd as a service. */
const NO_SERVICE = "/etc/ssh/sshd_not_to_be_run";

/** For `tests/support/sshd.ts`, which starts one of its own on loopback. */
export function ensureSshd(): void {
  const isRoot = process.getuid?.() === 0;
  const canPreload = (library: string) =>
    spawnSync("env", [`LD_PRELOAD=${library}`, "true"]).stderr.length === 0;
  const lacking = () => [
    ...existsSync(SSHD) ? [] : ["openssh-server"],
    ...spawnSync("ssh", ["-V"]).status === 0 ? [] : ["openssh-client"],
    ...spawnSync("ps").status === 0 ? [] : ["procps"],
    ...!isRoot || canPreload("libnss_wrapper.so") ? [] : ["libnss-wrapper"],
  ];
  if (isRoot && !existsSync(SSHD)) {
    console.error(`Writing ${NO_SERVICE}, so that installing sshd opens no port.`);
    mkdirSync("/etc/ssh", { recursive: true });
    writeFileSync(NO_SERVICE, "");
  }
  ensurePackages(lacking);
}

export function installChromium(): void {
  installPackages("chromium", "fonts-dejavu-core");
}
