import assert from "node:assert/strict";
import { join } from "node:path";
import { folderWith, ROOT } from "../support/folders.ts";
import { start } from "../support/processes.ts";

/** Runs the command line with a stderr that says that it is a terminal. */
async function onTerminal(env) {
  using folder = folderWith({
    "w.cairn": "parameter a = 1",
    "main.ts": `import { main } from ${JSON.stringify(join(ROOT, "scripts/cairn.ts"))};
      process.stderr.isTTY = true;
      process.exit(await main(["run", "w.cairn"], {}));`,
  });
  const bun = join(ROOT, "node_modules/bun/bin/bun.exe");
  return (await start([bun, "main.ts"], { cwd: folder.path, env }).closed).stderr;
}

Deno.test("a terminal gets a progress line, with no escape code where NO_COLOR is set", async () => {
  const status = "[1/1] line 1: parameter…";
  const coloured = await onTerminal({ NO_COLOR: "", TERM: "xterm" });
  assert.ok(
    coloured.endsWith(`\x1b[2m${status}\x1b[0m\r\x1b[K1 cell: 1 ran.\n`),
    JSON.stringify(coloured),
  );
  const plain = await onTerminal({ NO_COLOR: "1", TERM: "xterm" });
  assert.ok(
    plain.endsWith(`${status}\r${" ".repeat(status.length)}\r1 cell: 1 ran.\n`),
    JSON.stringify(plain),
  );
  assert.ok(!plain.includes("\x1b"));
});
