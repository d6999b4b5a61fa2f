/** Serves from source: the server restarts when its code changes, and the app is built again. */
import { spawn } from "node:child_process";
import { watch } from "node:fs";
import process from "node:process";
import { build } from "./build.ts";

const SETTLE_MS = 100;

let building = Promise.resolve();
let timer: ReturnType<typeof setTimeout> | undefined;

function rebuildSoon(): void {
  clearTimeout(timer);
  timer = setTimeout(() => {
    // esbuild prints its own errors.
    building = building.then(build).then(() => console.error("Built the app."), () => {});
  }, SETTLE_MS);
}

await build();
for (const folder of ["web", "functions/chain", "functions/drawing", "functions/script"]) {
  watch(folder, { recursive: true }, rebuildSoon);
}
const words = ["run", "-A", "--watch", "scripts/cairn.ts", "serve", "--example"];
const server = spawn(process.execPath, [...words, ...process.argv.slice(2)], { stdio: "inherit" });
process.on("SIGTERM", () => server.kill());
server.on("exit", (code) => process.exit(code ?? 1));
