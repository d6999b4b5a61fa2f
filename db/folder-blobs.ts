/**
 * Blobs as files named by hash. Each is written aside, flushed, and then renamed into place. They
 * share one folder, so that one flush of it serves all that a cell wrote.
 *
 * Only flushing waits for the disk, so only that is asynchronous: each step that needs the event
 * loop stands still while a cell computes.
 */
import {
  closeSync,
  fdatasync,
  fsync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from "node:fs";
import { open, readdir, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import process from "node:process";
import { setImmediate } from "node:timers/promises";
import { promisify } from "node:util";
import { type Hash, HASH_PATTERN } from "../functions/chain/hash.ts";
import type { ManagedBlobs, StagedBlob } from "./blobs.ts";
import { randomId } from "./catalog.ts";

const flushData = promisify(fdatasync);
const flush = promisify(fsync);

export function folderBlobs(folder: string): ManagedBlobs {
  const pathOf = (hash: Hash) => join(folder, hash);
  const flushes = new Map<string, Promise<void>>();

  /** Blobs that are renamed at about the same time share one flush of their folder. */
  function flushSoon(path: string): Promise<void> {
    const soon = flushes.get(path) ?? setImmediate().then(() => {
      flushes.delete(path);
      return flushFolder(path);
    });
    flushes.set(path, soon);
    return soon;
  }

  function stage(): StagedBlob {
    const staged = join(folder, "staging", randomId());
    const changed = new Set<string>();
    const file = inFolder(dirname(staged), changed, () => openSync(staged, "wx"));
    let isOpen = true;
    const close = () => {
      if (isOpen) {
        isOpen = false;
        closeSync(file);
      }
    };
    return {
      // deno-lint-ignore require-await
      async write(bytes) {
        for (let done = 0; done < bytes.length;) {
          done += writeSync(file, bytes, done, bytes.length - done);
        }
      },
      async commit(hash) {
        // Files are slow to make while a flush is under way, so let the cell write its others.
        await setImmediate();
        await flushData(file).finally(close);
        renameSync(staged, pathOf(hash));
        await Promise.all([...changed.add(folder)].map(flushSoon));
      },
      abort() {
        close();
        return rm(staged, { force: true });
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
      for await (const { name, size, writtenAt } of filesIn(join(folder, "staging"))) {
        if (writtenAt < before) {
          await rm(join(folder, "staging", name), { force: true });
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
      const file = await open(pathOf(hash)).catch((error) => {
        if (!isAbsence(error)) {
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

/** Makes a name in a folder, and the folder if need be. Folders that gain one join `changed`. */
function inFolder<Value>(path: string, changed: Set<string>, make: () => Value): Value {
  try {
    return make();
  } catch (error) {
    if (!isAbsence(error)) {
      throw error;
    }
    mkdirSync(path, { recursive: true });
    changed.add(dirname(path)).add(dirname(dirname(path)));
    return make();
  }
}

/** A new name survives a power cut only once its folder is flushed. Windows has no such call. */
export async function flushFolder(path: string): Promise<void> {
  if (process.platform !== "win32") {
    const folder = openSync(path, "r");
    await flush(folder).finally(() => closeSync(folder));
  }
}
