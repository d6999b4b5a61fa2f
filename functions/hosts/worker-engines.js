/* @ts-self-types="./worker-engines.d.ts" */
// Wrangler makes a compiled module of each .wasm, and by a rule of wrangler.toml a text of each
// guest file. Deno would read these imports otherwise, so this file has its types apart.
import quickjs from "../../node_modules/@jitl/quickjs-wasmfile-release-sync/dist/emscripten-module.wasm";
import sqlite from "../../node_modules/@journeyapps/wa-sqlite/dist/wa-sqlite.wasm";
import bytes from "../sandbox/js/guest-bytes.js";
import values from "../sandbox/js/guest-values.js";
import guest from "../sandbox/js/guest.js";

export const engines = {
  compiled: (engine) => Promise.resolve({ quickjs, sqlite }[engine]),
  guest: () => Promise.resolve([bytes, values, guest]),
};
