import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { REFERENCE, referencePage } from "../../scripts/reference.ts";

Deno.test("docs/commands.md is up to date; `deno task docs` writes it anew", () => {
  assert.deepEqual(readFileSync(REFERENCE, "utf8").split(/\r?\n/), referencePage().split("\n"));
});
