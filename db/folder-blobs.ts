/**
 * Blobs as files named by hash. Each is written aside, flushed, and then renamed into place. They
 * share one folder, so that one flush of it serves all that a cell wrote.
 *
 * Each step that needs the event loop stands still while a cell computes. So a write is one
 * asynchronous call, as is a flush, and the cheap steps between them are synchronous.
 */
import {
  closeSync,
  constants,
  existsSync,
  fdatasync,
  fsync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
} from "node:fs";
import { open, readdir, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import process from "node:process";
import { setImmediate } from "node:timers/promises";
import { promisify } from "node:util";
import { type Hash, HASH_PATTERN } from "../functions/chain/hash.ts";
import type { ManagedBlobs, StagedBlob } from "./blobs.ts";
import { randomId } from "./catalog.ts";

const flushData = promisify(fdatasync);
const flush = promisify(fsync);

/** Makes a new file, or adds to one that must be there: `gc` may have taken a stalled one. */
export type Append = (path: string, bytes: Uint8Array, isNew: boolean) => Promise<void>;

const portableAppend: Append = (path, bytes, isNew) =>
  writeFile(path, bytes, { flag: isNew ? "wx" : constants.O_WRONLY | constants.O_APPEND });

export function folderBlobs(folder: string, append = portableAppend): ManagedBlobs {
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

  function stage(): StagedBlob {
    const staged = join(folder, "staging", randomId());
    if (!existsSync(dirname(staged))) {
      mkdirSync(dirname(staged), { recursive: true });
      isRooted = false;
    }
    let isNew = true;
    async function write(bytes: Uint8Array): Promise<void> {
      await append(staged, bytes, isNew);
      isNew = false;
    }
    return {
      write,
      async commit(hash) {
        if (isNew) {
          await write(new Uint8Array());
        }
        const file = openSync(staged, "r+");
        await flushData(file).finally(() => closeSync(file));
        renameSync(staged, pathOf(hash));
        await Promise.all((isRooted ? [folder] : [folder, dirname(folder)]).map(flushSoon));
        isRooted = true;
      },
      abort: () => rm(staged, { force: true }),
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

/** A new name survives a power cut only once its folder is flushed. Windows has no such call. */
export async function flushFolder(path: string): Promise<void> {
  if (process.platform !== "win32") {
    const folder = openSync(path, "r");
    await flush(folder).finally(() => closeSync(folder));
  }
}
