/** Files that hold other files: gzip, which is streamed, and zip, which is read in memory. */
import { Buffer } from "node:buffer";
import { crc32, createGunzip } from "node:zlib";
import { unzipSync } from "fflate";
import type { Workspace } from "../table/table.ts";
import { asDamage, damaged, decoding } from "./damage.ts";
import { checkUnpacked } from "./limits.ts";
import type { Source } from "./source.ts";

export type ZipEntry = { readonly name: string; readonly size: number };

const ZIP = "a workbook or a zip archive";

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
  decoding(ZIP, () => unzipSync(archive, { filter: note }));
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
  const filter = ({ name }: { name: string }) => names.has(name);
  const files = decoding(ZIP, () => unzipSync(archive, { filter }));
  const sums = statedSums(archive);
  const changed = Object.keys(files).find((name) => !sums.has(crc32(files[name])));
  if (changed !== undefined) {
    throw damaged(ZIP, `the checksum of ${changed} is wrong`);
  }
  return files;
}

/** The CRC-32 in each record of the central directory, which the library does not look at. */
function statedSums(archive: Uint8Array): Set<number> {
  const bytes = Buffer.from(archive.buffer, archive.byteOffset, archive.length);
  const sums = new Set<number>();
  const after = (at: number) => bytes.indexOf("PK\x01\x02", at + 1, "latin1");
  for (let at = after(0); at >= 0 && at + 20 <= bytes.length; at = after(at)) {
    sums.add(bytes.readUInt32LE(at + 16));
  }
  return sums;
}
