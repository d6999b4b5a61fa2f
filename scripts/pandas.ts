/** The tests of Python environments need a Python with pandas. */
import { spawnSync } from "node:child_process";
import { installPackages } from "./test-tools.ts";

const CANDIDATES = ["/usr/bin/python3", "python3"];

export function findPandas(): string | undefined {
  const probe = "import importlib.util, sys; sys.exit(not importlib.util.find_spec('pandas'))";
  return CANDIDATES.find((command) => spawnSync(command, ["-c", probe]).status === 0);
}

/** As root on Debian it installs the system's package. */
export function ensurePandas(): void {
  if (findPandas() === undefined) {
    installPackages("python3-pandas");
  }
  if (findPandas() === undefined) {
    throw new Error(
      "The tests need a python3 with pandas. Install it, as with: pip install pandas",
    );
  }
}
