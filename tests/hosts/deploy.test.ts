import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { bundleWorker } from "../support/processes.ts";

/** Cloudflare's limit for a Worker on the paid plan, after gzip. */
const LARGEST_BYTES = 10_000_000;

Deno.test("wrangler deploy --dry-run bundles a Worker within Cloudflare's limit", async () => {
  const bundle = await bundleWorker();
  const modules = readdirSync(bundle).filter((name) => /\.(?:js|wasm)$/.test(name));
  assert.ok(modules.includes("worker.js"));
  const size = modules.map((name) => gzipSync(readFileSync(join(bundle, name))).length)
    .reduce((sum, length) => sum + length);
  assert.ok(size < LARGEST_BYTES, `${size} bytes`);
});
