/** Data to look after, and ways to harm it. */
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { examine } from "../../functions/upkeep/doctor.ts";

/** Enough rows for the file and its chunks to be blobs. `x` is a multiple of `n`. */
export function numbers(factor = 3, rows = 20_000) {
  return `n,x\n${Array.from({ length: rows }, (_, n) => `${n},${n * factor}`).join("\n")}\n`;
}

/** The sum of `x` in `numbers(factor, rows)`. */
export const sumOf = (factor = 3, rows = 20_000) => factor * rows * (rows - 1) / 2;

export const SUMMING = 'load "t.csv"\ncalculate y = x + 1\nsummarise x=sum, y=sum\n';
export const SUMS = [{ x: sumOf(), y: sumOf() + 20_000 }];

export const blobPath = (data, hash) => join(data, "blobs", hash);

export function blobsIn(data) {
  const folder = join(data, "blobs");
  return (existsSync(folder) ? readdirSync(folder, { recursive: true }) : [])
    .map((name) => basename(name)).filter((name) => name.length === 64).sort();
}

/** Changes one byte, and not the size. */
export function corrupt(path) {
  const bytes = readFileSync(path);
  bytes[bytes.length >> 1] ^= 1;
  writeFileSync(path, bytes);
}

export async function chunkOf(client, table, column) {
  const { columns } = await client.json("GET", `/objects/${table}`);
  return columns.find(({ name }) => name === column).chunks[0].hash;
}

export async function assertSound(machine) {
  assert.deepEqual((await examine(machine, { repairs: false })).findings, []);
}

/** Serves a table that changes with every request, so that a second fetch shows. */
export function startSource() {
  const source = { requests: 0 };
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen: () => {} },
    () =>
      new Response(numbers(100 + ++source.requests), { headers: { "Content-Type": "text/csv" } }),
  );
  return Object.assign(source, {
    url: `http://127.0.0.1:${server.addr.port}/t.csv`,
    variables: { CAIRN_FETCH_ALLOW: "127.0.0.1" },
    [Symbol.asyncDispose]: () => server.shutdown(),
  });
}
