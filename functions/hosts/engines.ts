/** The engines on a host with a disk, compiled when they are first needed. */
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import type { Engine, Engines } from "../sandbox/sandbox.ts";

const FILES: Readonly<Record<Engine, string>> = {
  quickjs: "@jitl/quickjs-wasmfile-release-sync/wasm",
  sqlite: "@journeyapps/wa-sqlite/dist/wa-sqlite.wasm",
};

const compiled: Partial<Record<Engine, Promise<WebAssembly.Module>>> = {};

const GUEST_FILES = ["guest-bytes.js", "guest-values.js", "guest.js"]
  .map((name) => new URL(`../sandbox/js/${name}`, import.meta.url));

let guest: Promise<string[]> | undefined;

export const engines: Engines = {
  compiled: (engine) =>
    compiled[engine] ??= readFile(createRequire(import.meta.url).resolve(FILES[engine]))
      .then((bytes) => new WebAssembly.Module(bytes)),
  guest: () => guest ??= Promise.all(GUEST_FILES.map((file) => readFile(file, "utf8"))),
};
