import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** A file of the `vega-datasets` package. */
export function dataset(name) {
  return readFileSync(join(ROOT, "node_modules/vega-datasets/data", name));
}

/** A temporary folder with these files, removed by `using`. */
export function folderWith(files = {}) {
  const path = mkdtempSync(join(tmpdir(), "cairn-test-"));
  const folder = {
    path,
    at: (name) => join(path, name),
    read: (name) => readFileSync(join(path, name), "utf8"),
    write(name, content) {
      mkdirSync(dirname(join(path, name)), { recursive: true });
      writeFileSync(join(path, name), content);
    },
    [Symbol.dispose]: () => rmSync(path, { recursive: true, force: true, maxRetries: 3 }),
  };
  Object.entries(files).forEach(([name, content]) => folder.write(name, content));
  return folder;
}
