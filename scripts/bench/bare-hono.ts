/** Serves one file from memory, and does nothing else. */
import { readFileSync } from "node:fs";
import process from "node:process";
import { Hono } from "hono";

const bytes = new Uint8Array(readFileSync(process.argv[2]));
const app = new Hono().get("/api/v1/objects/:hash", (c) => c.body(bytes));
Deno.serve({ hostname: "127.0.0.1", port: 0 }, app.fetch);
