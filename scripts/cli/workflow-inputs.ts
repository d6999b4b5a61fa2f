/** The files on disk that a workflow file reads: finding, hashing and storing them. */
import { createHash } from "node:crypto";
import { closeSync, openSync, readSync, type Stats, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { commit } from "../../db/catalog.ts";
import { type FileHash, keepHashes, knownHashes } from "../../db/file-records.ts";
import { heldKinds } from "../../db/holdings.ts";
import { ObjectBatch } from "../../db/object-batch.ts";
import { SMALL_BYTES } from "../../db/object-store.ts";
import type { Draft } from "../../functions/chain/draft.ts";
import type { Files, StoredFile } from "../../functions/chain/objects.ts";
import type { Services } from "../../functions/execute/services.ts";
import { isSettled, signatureOf } from "../../functions/hosts/ledger/contents.ts";
import { fileProblem } from "./file-problem.ts";

type Reader = { readonly draft: Draft; readonly path: string };

/** A file up to this size costs so little to hash that it is read on every run. */
const ALWAYS_READ_BYTES = 4 << 20;

/** Asking another thread would take far longer than the call does. */
const statOf = (path: string): Promise<Stats> => Promise.try(() => statSync(path));

export function filesReadBy(draft: Draft): Set<string> {
  const reads = draft.entries.flatMap(({ cell }) => cell.reads);
  return new Set(reads.flatMap((read) => read.from === "file" ? [read.name] : []));
}

/** Where each file that it reads is. One that is not there is left out, and fails its cell. */
export async function locateFiles({ draft, path }: Reader): Promise<Map<string, string>> {
  const locations = new Map<string, string>();
  for (const name of filesReadBy(draft)) {
    for (const spelling of new Set([name, name.normalize("NFD")])) {
      const location = resolve(dirname(path), spelling);
      if (await statOf(location).then((found) => found.isFile(), () => false)) {
        locations.set(name, location);
        break;
      }
    }
  }
  return locations;
}

/**
 * Given a workflow, the files that it holds already are not copied again. A large one is not even
 * read while its signature stands: that has the inode's change time, which `touch` cannot set.
 */
export async function storeFiles(
  services: Services,
  file: Reader,
  workflow?: string,
): Promise<Files> {
  const { catalog, objects } = services;
  const batch = new ObjectBatch(objects);
  const files: [string, StoredFile][] = [];
  const learnt: FileHash[] = [];
  for (const [name, path] of await locateFiles(file)) {
    const stats = await statOf(path).catch((error) =>
      Promise.reject(fileProblem("read", path, error))
    );
    const signature = signatureOf(stats);
    const isTelling = stats.size > ALWAYS_READ_BYTES && isSettled(stats);
    const known = (isTelling ? await knownHashes(catalog, [path]) : [])
      .find((row) => row.signature === signature);
    const identity = () => known ? { hash: known.hash, size: stats.size } : identityOf(path);
    const stored = workflow && await ifHeld(services, workflow, identity()) ||
      await batch.writeFile(piecesOfFile(path));
    files.push([name, stored]);
    if (isTelling && known?.hash !== stored.hash) {
      learnt.push({ path, signature, hash: stored.hash });
    }
  }
  await commit(catalog, [...await batch.statements(), ...keepHashes(catalog, learnt)]);
  return Object.fromEntries(files);
}

/** Each piece holds until the next is asked for. */
function* piecesOfFile(path: string): Generator<Uint8Array> {
  const buffer = new Uint8Array(1 << 20);
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    for (let length = readSync(file, buffer); length > 0; length = readSync(file, buffer)) {
      yield buffer.subarray(0, length);
    }
  } catch (error) {
    throw fileProblem("read", path, error);
  } finally {
    if (file !== undefined) {
      closeSync(file);
    }
  }
}

export function identityOf(path: string): StoredFile {
  const hasher = createHash("sha256");
  let size = 0;
  for (const piece of piecesOfFile(path)) {
    hasher.update(piece);
    size += piece.length;
  }
  return { hash: hasher.digest("hex"), size };
}

async function ifHeld(
  { catalog, objects }: Services,
  workflow: string,
  { hash, size }: StoredFile,
): Promise<StoredFile | undefined> {
  const isHeld = (await heldKinds(catalog, workflow, [hash])).length > 0;
  const isThere = isHeld && (size <= SMALL_BYTES || await objects.blobs.sizeOf(hash) === size);
  return isThere ? { hash, size } : undefined;
}
