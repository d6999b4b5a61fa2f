/** Runs the tests, or those under the paths given. */
import { spawnSync } from "node:child_process";
import process from "node:process";
import { ensureChromium } from "./chromium.ts";
import { ensureTestPrograms } from "./test-programs.ts";

ensureTestPrograms();
const words = process.argv.slice(2);
const { status } = spawnSync(
  process.execPath,
  ["test", "-A", "--no-check", "--parallel", ...words.length > 0 ? words : ["tests"]],
  {
    stdio: "inherit",
    env: {
      ...process.env,
      CAIRN_CHROMIUM: ensureChromium(),
      // A zone far from UTC, and off the hour, shows up any use of the host's.
      TZ: "Pacific/Chatham",
    },
  },
);
process.exit(status ?? 1);
