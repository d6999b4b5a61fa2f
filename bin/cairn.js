#!/usr/bin/env node
/** Starts the built command line on the Deno that this package depends on. */
import { spawn } from "node:child_process";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { denoBinary } from "../lib/deno-binary.js";

const entry = fileURLToPath(new URL("../lib/cairn.js", import.meta.url));
const words = ["run", "-A", "--no-config", "--no-lock", "--node-modules-dir=manual", entry];
const child = spawn(denoBinary(), [...words, ...process.argv.slice(2)], { stdio: "inherit" });

// A terminal sends Ctrl-C to both processes, and a second one would end a run at once.
process.on("SIGINT", () => process.stdin.isTTY || child.kill("SIGINT"));
for (const signal of ["SIGTERM", "SIGHUP"]) {
  process.on(signal, () => child.kill(signal));
}
child.on("exit", (code) => process.exit(code ?? 1));
