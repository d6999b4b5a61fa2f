/* @ts-self-types="./worker-engines.d.ts" */
// Wrangler makes a compiled module of each import. Deno would read them otherwise, hence no types.
import quickjs from "../../node_modules/@jitl/quickjs-wasmfile-release-sync/dist/emscripten-module.wasm";
import sqlite from "../../node_modules/@journeyapps/wa-sqlite/dist/wa-sqlite.wasm";

export const engines = (engine) => Promise.resolve({ quickjs, sqlite }[engine]);
