import type { Command } from "../command.ts";
import { file } from "./file.ts";
import { http } from "./http.ts";
import { inventory } from "./inventory.ts";
import { bash, r, sh } from "./scripts.ts";
import { verify } from "./verify.ts";
import { waitForApproval, waitForFile, waitForWebhook } from "./wait.ts";

/** The commands that run on the host, and the table of hosts. */
export const COMMANDS: readonly Command[] = [
  sh,
  bash,
  r,
  verify,
  http,
  file,
  waitForFile,
  waitForWebhook,
  waitForApproval,
  inventory,
];
