/** Runs the parts of the benchmark that are named, or all. A wrong answer ends it. */
import { spawnSync } from "node:child_process";
import { cpus } from "node:os";
import process from "node:process";
import { fileURLToPath } from "node:url";

const PARTS = [
  "pipeline",
  "scale",
  "worker",
  "trips",
  "objects",
  "reads",
  "start",
  "languages",
  "steps",
  "trace",
  "redo",
];

const named = process.argv.slice(2);
if (named.some((name) => !PARTS.includes(name))) {
  console.error(`Usage: deno task bench [PART…]\n\nThe parts are: ${PARTS.join(", ")}.`);
  process.exit(2);
}
console.log(`On ${cpus().length} cores of ${cpus()[0].model}, with Deno ${Deno.version.deno}\n`);
for (const part of named.length > 0 ? named : PARTS) {
  console.error(`Measuring ${part}…`);
  const script = fileURLToPath(new URL(`${part}.ts`, import.meta.url));
  if (spawnSync(process.execPath, ["run", "-A", script], { stdio: "inherit" }).status !== 0) {
    process.exit(1);
  }
}
