import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "./support/folders.ts";

/** A layer may import those below it, and no others. Types may come from anywhere. */
const LAYERS = [
  ["scripts"],
  ["functions/hosts"],
  ["functions/routes"],
  ["functions/execute", "functions/browse", "functions/archives", "functions/upkeep"],
  ["db", "functions/commands", "functions/drawing", "functions/network"],
  ["functions/sandbox", "functions/formats"],
  ["functions/expr"],
  ["functions/script"],
  ["functions/table"],
  ["functions/chain"],
];

const levelOf = (path) =>
  LAYERS.findIndex((folders) => folders.some((folder) => path.startsWith(`${folder}/`)));

/** Every import of code, as `[from, to]`. */
function importsIn(folder) {
  const files = readdirSync(join(ROOT, folder), { recursive: true }).filter((name) =>
    /\.tsx?$/.test(name)
  );
  return files.map((name) => join(folder, name)).flatMap((file) => {
    const source = readFileSync(join(ROOT, file), "utf8").replace(
      /^(?:import|export) type [^;]+;/gm,
      "",
    );
    return [...source.matchAll(/(?:from |import\()\s*"(\.[^"]+)"/g)].map((
      [, path],
    ) => [file, join(dirname(file), path)]);
  });
}

Deno.test("imports point one way", () => {
  const imports = ["functions", "db"].flatMap(importsIn);
  assert.deepEqual(
    [...new Set(imports.flat().filter((path) => levelOf(path) === -1).map(dirname))],
    [],
  );
  assert.deepEqual(imports.filter(([from, to]) => levelOf(to) < levelOf(from)), []);
});

Deno.test("the app imports no command, and nothing of the server", () => {
  const isAllowed = (path) => /^(?:web|functions\/(?:chain|script|drawing))\//.test(path);
  assert.deepEqual(importsIn("web").filter(([, to]) => !isAllowed(to)), []);
});
