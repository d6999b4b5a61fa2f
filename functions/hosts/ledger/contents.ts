/** The hashes of files on disk. A file is read again only if its size, times or inode changed. */
import { createHash } from "node:crypto";
import {
  createReadStream,
  lstatSync,
  readFileSync,
  readlinkSync,
  type Stats,
  statSync,
} from "node:fs";
import { type Catalog, commit } from "../../../db/catalog.ts";
import { type FileHash, keepHashes, knownHashes } from "../../../db/file-records.ts";
import { digest } from "../../../db/object-store.ts";
import type { Hash } from "../../chain/hash.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { Names } from "./paths.ts";

/** What stands for the content of a folder, a device or a pipe, none of which is read. */
export const UNREAD = digest("\0not a file");

/** A file could change again within one tick of its clock, and some clocks tick in seconds. */
const SETTLING_MS = 2_100;
const LARGEST_READ_AT_ONCE = 4 << 20;
const ABSENCES = ["ENOENT", "ENOTDIR", "ENAMETOOLONG", "ELOOP"];

export function codeOf(error: unknown): string {
  return error instanceof Error && "code" in error ? String(error.code) : "";
}

export function diskProblem(verb: string, path: string, error: unknown): ProblemError {
  const reason = /^\w+: ([^,]+)/.exec(error instanceof Error ? error.message : "")?.[1];
  return new ProblemError(`Cannot ${verb} "${path}": ${reason ?? (codeOf(error) || error)}.`);
}

/** Nothing if there is no such file. */
export function statOf(path: string, links: "follow" | "own" = "follow"): Stats | undefined {
  try {
    return (links === "own" ? lstatSync : statSync)(path, { throwIfNoEntry: false });
  } catch (error) {
    if (!ABSENCES.includes(codeOf(error))) {
      throw diskProblem("look at", path, error);
    }
  }
}

export function signatureOf({ size, mtimeMs, ctimeMs, ino }: Stats): string {
  // Deno and Bun give times to different precisions, and share the cache.
  return `${size} ${Math.floor(mtimeMs)} ${Math.floor(ctimeMs / 1000)} ${ino}`;
}

/** Whether any later change to a file must change its signature. */
export function isSettled({ ctimeMs }: Stats): boolean {
  return Date.now() - ctimeMs > SETTLING_MS;
}

export async function hashFile(path: string, size: number): Promise<Hash> {
  try {
    if (size <= LARGEST_READ_AT_ONCE) {
      return digest(readFileSync(path));
    }
    const hasher = createHash("sha256");
    for await (const piece of createReadStream(path, { highWaterMark: 1 << 20 })) {
      hasher.update(piece);
    }
    return hasher.digest("hex");
  } catch (error) {
    throw diskProblem("read", path, error);
  }
}

export class Contents {
  /** Null for a path that the catalog was asked about in vain. */
  private readonly known = new Map<string, FileHash | null>();
  private readonly news = new Map<string, FileHash>();
  private readonly catalog: Catalog;
  private readonly names: Names;
  /** Told of each large file before it is read. */
  onLongRead?: (path: string) => void;

  constructor(catalog: Catalog, names: Names) {
    this.catalog = catalog;
    this.names = names;
  }

  /** Fetches what the catalog knows of many files in one query. */
  async load(paths: readonly string[]): Promise<void> {
    const wanted = [...new Set(paths)].filter((path) => !this.known.has(path));
    if (wanted.length > 0) {
      const rows = await knownHashes(this.catalog, wanted.map((path) => this.names.nameOf(path)));
      wanted.forEach((path) => this.known.set(path, this.known.get(path) ?? null));
      rows.forEach((row) => this.known.set(this.names.pathOf(row.path), row));
    }
  }

  /** What reading the path gives; nothing if there is no such file. */
  async of(path: string, stats = statOf(path)): Promise<Hash | undefined> {
    if (!stats?.isFile()) {
      return stats && UNREAD;
    }
    if (!this.known.has(path)) {
      await this.load([path]);
    }
    const signature = signatureOf(stats);
    const known = this.known.get(path);
    if (known?.signature === signature) {
      return known.hash;
    }
    const wasSettled = isSettled(stats);
    if (stats.size > LARGEST_READ_AT_ONCE) {
      this.onLongRead?.(path);
    }
    const row = {
      path: this.names.nameOf(path),
      signature,
      hash: await hashFile(path, stats.size),
    };
    if (wasSettled) {
      this.known.set(path, row);
      this.news.set(path, row);
    }
    return row.hash;
  }

  /** The same, but a symbolic link is its own text: what was written, not what it leads to. */
  async written(path: string, stats = statOf(path, "own")): Promise<Hash | undefined> {
    return stats?.isSymbolicLink()
      ? digest(readlinkSync(path))
      : stats && await this.of(path, stats);
  }

  async save(): Promise<void> {
    await commit(this.catalog, keepHashes(this.catalog, [...this.news.values()]));
    this.news.clear();
  }
}
