import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { folderWith } from "../support/folders.ts";
import { startWrangler } from "../support/processes.ts";

/** Cloudflare's limit for a Worker on the paid plan, after gzip. */
const LARGEST_BYTES = 10_000_000;

Deno.test("wrangler deploy --dry-run bundles a Worker within Cloudflare's limit", async () => {
  using folder = folderWith();
  const words = ["deploy", "--dry-run", "--outdir", folder.at("out")];
  const { code, stdout, stderr } = await startWrangler(words, folder).closed;
  assert.equal(code, 0, stdout + stderr);
  const modules = readdirSync(folder.at("out")).filter((name) => /\.(?:js|wasm)$/.test(name));
  assert.ok(modules.includes("worker.js"));
  const size = modules.map((name) => gzipSync(readFileSync(folder.at(`out/${name}`))).length)
    .reduce((sum, length) => sum + length);
  assert.ok(size < LARGEST_BYTES, `${size} bytes`);
});
