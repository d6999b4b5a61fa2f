/** Files that hold other files: gzip, which is streamed, and zip, which is read in memory. */
import { createGunzip } from "node:zlib";
import { unzipSync } from "fflate";
import type { Workspace } from "../table/table.ts";
import { asDamage, decoding } from "./damage.ts";
import { checkUnpacked } from "./limits.ts";
import type { Source } from "./source.ts";

export type ZipEntry = { readonly name: string; readonly size: number };

/** Packed bytes are fed this many at a time, which unpack to 16 MB at the very most. */
const FEED_BYTES = 16 << 10;

/** The size that a gzip file states may be wrong, so one pass counts it, and checks the sums. */
export async function gunzipped(file: Source, workspace: Workspace): Promise<Source> {
  let size = 0;
  for await (const piece of inflate(file)) {
    size += piece.length;
    checkUnpacked(size, file.size);
    workspace.progress(0);
  }
  return { size, open: () => inflate(file) };
}

async function* inflate(file: Source): AsyncGenerator<Uint8Array> {
  const stream = createGunzip({ chunkSize: 4 * FEED_BYTES });
  const pieces: Uint8Array[] = [];
  stream.on("data", ({ buffer, byteOffset, length }: Uint8Array) => {
    pieces.push(new Uint8Array(buffer, byteOffset, length));
  });
  const ended = new Promise((resolve, reject) => {
    stream.on("end", resolve).on("error", (error) => reject(asDamage("gzip", error)));
  });
  ended.catch(() => {});
  let settle = () => {};
  ended.then(() => settle(), () => settle());
  try {
    for await (const piece of file.open()) {
      for (let at = 0; at < piece.length && !stream.destroyed; at += FEED_BYTES) {
        await new Promise<void>((resolve) => {
          settle = resolve;
          stream.write(piece.subarray(at, at + FEED_BYTES), () => resolve());
        });
        yield* pieces.splice(0);
      }
    }
    stream.end();
    await ended;
    yield* pieces;
  } finally {
    stream.destroy();
  }
}

/** The files of a zip archive, without folders and what a desktop adds of its own accord. */
export function zipEntries(archive: Uint8Array): ZipEntry[] {
  const entries: ZipEntry[] = [];
  const note = ({ name, originalSize }: { name: string; originalSize: number }) => {
    entries.push({ name, size: originalSize });
    return false;
  };
  decoding("a zip archive", () => unzipSync(archive, { filter: note }));
  return entries.filter(({ name }) => !/\/$|^__MACOSX\/|(?:^|\/)\.DS_Store$/.test(name));
}

/** No entry grows past the size that it states, so those sizes are all there is to check. */
export function unzip(
  archive: Uint8Array,
  entries: readonly ZipEntry[],
  workspace: Workspace,
): Record<string, Uint8Array> {
  const size = entries.reduce((sum, entry) => sum + entry.size, 0);
  checkUnpacked(size, archive.length);
  workspace.reserve(archive.length + size);
  const names = new Set(entries.map(({ name }) => name));
  return decoding(
    "a zip archive",
    () => unzipSync(archive, { filter: ({ name }) => names.has(name) }),
  );
}
