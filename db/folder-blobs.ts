import { mkdir, open, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import process from "node:process";
import type { Hash } from "../functions/chain/hash.ts";
import type { BlobStore, StagedBlob } from "./blobs.ts";
import { randomId } from "./catalog.ts";

/** Blobs as files named by hash. Each is written aside, flushed, and then renamed into place. */
export function folderBlobs(folder: string): BlobStore {
  const pathOf = (hash: Hash) => join(folder, hash.slice(0, 2), hash);

  async function stage(): Promise<StagedBlob> {
    const staged = join(folder, "staging", randomId());
    await makeFolder(dirname(staged));
    const file = await open(staged, "wx");
    return {
      async write(bytes) {
        for (let done = 0; done < bytes.length;) {
          done += (await file.write(bytes, done, bytes.length - done)).bytesWritten;
        }
      },
      async commit(hash) {
        await file.datasync();
        await file.close();
        await makeFolder(dirname(pathOf(hash)));
        await rename(staged, pathOf(hash));
        await syncFolder(dirname(pathOf(hash)));
      },
      async abort() {
        await file.close().catch(() => {});
        await rm(staged, { force: true });
      },
    };
  }

  return {
    stage,
    async put(hash, bytes) {
      const blob = await stage();
      try {
        await blob.write(bytes);
        await blob.commit(hash);
      } catch (error) {
        await blob.abort();
        throw error;
      }
    },
    async get(hash, range) {
      const file = await open(pathOf(hash)).catch((error) => {
        if (error.code !== "ENOENT") {
          throw error;
        }
      });
      if (file === undefined) {
        return undefined;
      }
      try {
        const { from, to } = range ?? { from: 0, to: (await file.stat()).size };
        const bytes = new Uint8Array(to - from);
        for (let done = 0; done < bytes.length;) {
          const { bytesRead } = await file.read(bytes, done, bytes.length - done, from + done);
          if (bytesRead === 0) {
            return bytes.slice(0, done);
          }
          done += bytesRead;
        }
        return bytes;
      } finally {
        await file.close();
      }
    },
  };
}

async function makeFolder(path: string): Promise<void> {
  try {
    await mkdir(path);
  } catch (error) {
    const code = error instanceof Error && "code" in error ? error.code : undefined;
    if (code === "EEXIST") {
      return;
    }
    if (code !== "ENOENT") {
      throw error;
    }
    await makeFolder(dirname(path));
    return makeFolder(path);
  }
  await syncFolder(dirname(path));
}

/** A new name survives a power cut only once its folder is flushed. Windows has no such call. */
async function syncFolder(path: string): Promise<void> {
  if (process.platform !== "win32") {
    const folder = await open(path);
    await folder.sync().finally(() => folder.close());
  }
}
