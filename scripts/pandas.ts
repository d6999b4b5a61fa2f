/** The tests of Python environments need a Python with pandas. */
import { spawnSync } from "node:child_process";
import process from "node:process";

const CANDIDATES = ["/usr/bin/python3", "python3"];

export function findPandas(): string | undefined {
  const probe = "import importlib.util, sys; sys.exit(not importlib.util.find_spec('pandas'))";
  return CANDIDATES.find((command) => spawnSync(command, ["-c", probe]).status === 0);
}

/** As root on Debian it installs the system's package. */
export function ensurePandas(): void {
  if (findPandas() === undefined && process.getuid?.() === 0) {
    console.error("Installing pandas with apt-get…");
    const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
    const install = ["install", "-y", "-qq", "--no-install-recommends", "python3-pandas"];
    for (const words of [["update", "-qq"], install]) {
      spawnSync("apt-get", words, { stdio: ["ignore", "ignore", "inherit"], env });
    }
  }
  if (findPandas() === undefined) {
    throw new Error(
      "The tests need a python3 with pandas. Install it, as with: pip install pandas",
    );
  }
}
