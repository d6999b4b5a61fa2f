/**
 * Blobs as files named by hash. Each is written aside, flushed, and then renamed into place. They
 * share one folder, so that one flush of it serves all that a cell wrote.
 *
 * Each step that needs the event loop stands still while a cell computes. So a write is one
 * asynchronous call, as is a flush, and the cheap steps between them are synchronous.
 */
import {
  accessSync,
  closeSync,
  fsync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
} from "node:fs";
import { readdir, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import process from "node:process";
import { setImmediate } from "node:timers/promises";
import { promisify } from "node:util";
import { type Hash, HASH_PATTERN } from "../functions/chain/hash.ts";
import type { ManagedBlobs, StagedBlob } from "./blobs.ts";
import { randomId } from "./catalog.ts";
import { type OpenFile, openPortably } from "./open-files.ts";

const flush = promisify(fsync);

/** A long blob is flushed as it grows, so that little is left for the end. */
const FLUSH_EVERY_BYTES = 8 << 20;

export function folderBlobs(folder: string, open = openPortably): ManagedBlobs {
  const staging = join(folder, "staging");
  const pathOf = (hash: Hash) => join(folder, hash);
  const flushes = new Map<string, Promise<void>>();
  /** Whether the folder's own name is known to be durable. */
  let isRooted = false;

  /** Blobs that are renamed at about the same time share one flush of their folder. */
  function flushSoon(path: string): Promise<void> {
    const soon = flushes.get(path) ?? setImmediate().then(() => {
      flushes.delete(path);
      return flushFolder(path);
    });
    flushes.set(path, soon);
    return soon;
  }

  /** Nothing if the file, or its folder, is not there. */
  function openIfThere(path: string, purpose: "read" | "create"): OpenFile | undefined {
    try {
      return open(path, purpose);
    } catch (error) {
      if (!isAbsence(error)) {
        throw error;
      }
    }
  }

  function createAt(path: string): OpenFile {
    const file = openIfThere(path, "create");
    if (file !== undefined) {
      return file;
    }
    mkdirSync(staging, { recursive: true });
    isRooted = false;
    return open(path, "create");
  }

  /** `gc` may take the file of a stalled one, which then fails at its next step. */
  function stage(): StagedBlob {
    const staged = join(staging, randomId());
    const file = createAt(staged);
    let isOpen = true;
    let unflushed = 0;
    let flushing = Promise.resolve();
    function close(): void {
      if (isOpen) {
        isOpen = false;
        file.close();
      }
    }
    /** Through a handle of its own, for which writes need not wait. */
    async function flushAside(): Promise<void> {
      const aside = open(staged, "flush");
      await aside.flush().finally(aside.close);
    }
    return {
      async write(bytes) {
        if (unflushed > 0) {
          accessSync(staged);
        }
        if (unflushed >= FLUSH_EVERY_BYTES) {
          unflushed = 0;
          flushing = flushing.then(flushAside);
          flushing.catch(() => {});
        }
        for (let done = 0; done < bytes.length;) {
          done += await file.write(bytes.subarray(done));
        }
        unflushed += bytes.length;
      },
      async commit(hash) {
        await Promise.all([flushing, file.flush().finally(close)]);
        renameSync(staged, pathOf(hash));
        await Promise.all((isRooted ? [folder] : [folder, dirname(folder)]).map(flushSoon));
        isRooted = true;
      },
      async abort() {
        await flushing.catch(() => {});
        close();
        await rm(staged, { force: true });
      },
    };
  }

  return {
    location: folder,
    mostUploads: 64,
    isLocal: true,
    stage: () => Promise.try(stage),
    sizeOf: (hash) => Promise.try(() => statSync(pathOf(hash), { throwIfNoEntry: false })?.size),
    remove: (hash) => Promise.try(() => rmSync(pathOf(hash), { force: true })),

    async *list() {
      for await (const { name, ...rest } of filesIn(folder)) {
        if (HASH_PATTERN.test(name)) {
          yield { hash: name, ...rest };
        }
      }
    },

    async dropStaged(before) {
      let freed = 0;
      for await (const { name, size, writtenAt } of filesIn(staging)) {
        if (writtenAt < before) {
          await rm(join(staging, name), { force: true });
          freed += size;
        }
      }
      return freed;
    },

    async put(hash, bytes) {
      const blob = stage();
      try {
        await blob.write(bytes);
        await blob.commit(hash);
      } catch (error) {
        await blob.abort();
        throw error;
      }
    },

    async get(hash, range) {
      const file = openIfThere(pathOf(hash), "read");
      if (file === undefined) {
        return undefined;
      }
      try {
        const { from, to } = range ?? { from: 0, to: file.size() };
        const bytes = new Uint8Array(to - from);
        for (let done = 0; done < bytes.length;) {
          const bytesRead = await file.read(bytes.subarray(done), from + done);
          if (bytesRead === 0) {
            return bytes.slice(0, done);
          }
          done += bytesRead;
        }
        return bytes;
      } finally {
        file.close();
      }
    },
  };
}

async function* filesIn(
  path: string,
): AsyncGenerator<{ name: string; size: number; writtenAt: number }> {
  const names = await readdir(path).catch((error) => isAbsence(error) ? [] : Promise.reject(error));
  for (const name of names) {
    const found = statSync(join(path, name), { throwIfNoEntry: false });
    if (found?.isFile()) {
      yield { name, size: found.size, writtenAt: found.mtimeMs };
    }
  }
}

function isAbsence(error: unknown): boolean {
  return error instanceof Error && "code" in error && error.code === "ENOENT";
}

/** A new name survives a power cut only once its folder is flushed. Windows has no such call. */
export async function flushFolder(path: string): Promise<void> {
  if (process.platform !== "win32") {
    const folder = openSync(path, "r");
    await flush(folder).finally(() => closeSync(folder));
  }
}
