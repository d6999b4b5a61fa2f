/** Runs the tests, or those under the paths given. */
import { spawnSync } from "node:child_process";
import process from "node:process";
import { ensureChromium } from "./chromium.ts";
import { ensurePandas } from "./pandas.ts";
import { ensurePrograms, ensureSshd } from "./test-tools.ts";

ensurePandas();
ensurePrograms("curl", "jq", "make", "gcc");
ensureSshd();
const words = process.argv.slice(2);
const { status } = spawnSync(
  process.execPath,
  ["test", "-A", "--no-check", "--parallel", ...words.length > 0 ? words : ["tests"]],
  {
    stdio: "inherit",
    // A zone far from UTC, and off the hour, shows up any use of the host's.
    env: { ...process.env, CAIRN_CHROMIUM: ensureChromium(), TZ: "Pacific/Chatham" },
  },
);
process.exit(status ?? 1);
