import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { folderWith, ROOT } from "../support/folders.ts";
import { start } from "../support/processes.ts";

const BETWEEN = "== next example ==";

Deno.test("the tutorial's commands print what it says", async () => {
  const tutorial = readFileSync(join(ROOT, "docs/tutorial.md"), "utf8");
  const examples = [...tutorial.matchAll(/^(`{3,})sh\n([^]*?)^\1\n\n```text\n([^`]*)```$/gm)];
  assert.equal(examples.length, tutorial.match(/^`+sh$/gm).length, "each example has its output");

  using folder = folderWith();
  const script = 'cairn() { "$DENO" run -A "$ENTRY" "$@" 2>&1; }\n' +
    examples.map(([, , commands]) => commands).join(`echo "${BETWEEN}"\n`);
  const { code, stdout } = await start(["bash", "-euc", script], {
    cwd: folder.path,
    env: { DENO: process.execPath, ENTRY: join(ROOT, "scripts/cairn.ts") },
  }).closed;
  assert.deepEqual(
    stdout.replaceAll("\r\n", "\n").split(`${BETWEEN}\n`),
    examples.map(([, , , printed]) => printed),
  );
  assert.equal(code, 0);
});
