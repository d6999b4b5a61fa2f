/** The examples of docs/commands.md. */
import assert from "node:assert/strict";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import { parse } from "../support/drafts.ts";
import { dataset } from "../support/folders.ts";
import { run } from "../support/scripts.ts";

Deno.test("every command has a summary, and an example of itself that runs", async (test) => {
  for (const { name, help } of SIGNATURES) {
    await test.step(name, async () => {
      assert.ok(help.summary.endsWith("."));
      const cells = parse(help.example).entries.map(({ cell }) => cell);
      if (help.needs !== undefined) {
        // Without its library, a line that takes from it is read as a template.
        assert.ok(cells.some(({ command }) => command === name || command === "template"));
        return;
      }
      assert.ok(JSON.stringify(cells).includes(`"command":"${name}"`));
      const names = cells.flatMap(({ reads }) => reads).filter(({ from }) => from === "file");
      const files = Object.fromEntries(names.map((read) => [read.name, dataset(read.name)]));
      const outcome = await run(help.example, files);
      assert.deepEqual(outcome.cells.flatMap(({ error }) => error ?? []), []);
      assert.ok(outcome.cells.every(({ status }) => ["ran", "reused", "inert"].includes(status)));
    });
  }
});
