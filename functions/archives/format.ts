/**
 * An archive is a tar file: `cairn.json`, then `objects/HASH.json` for each object of the chain and
 * `objects/HASH` for each file and chunk. A push or a pull is an archive without the objects that the
 * other side has.
 */
import { z } from "zod";
import { type Hash, HASH_PATTERN } from "../chain/hash.ts";
import { ProblemError } from "../chain/problem.ts";
import { type ChainObject, type Reference, referencesOf } from "../chain/references.ts";

export const CONTENTS_NAME = "cairn.json";
export const ARCHIVE_TYPE = "application/x-tar";

export const hashSchema = z.string().regex(HASH_PATTERN);

export const contentsSchema = z.object({
  kind: z.literal("archive"),
  v: z.literal(1, "it was written by a later version of Cairn"),
  title: z.string().trim().min(1).max(200),
  branches: z.array(z.object({
    name: z.string().regex(/^\w[\w.-]{0,63}$/),
    head: hashSchema,
    /** Of the head. */
    snapshot: hashSchema.optional(),
  })).min(1).max(1000)
    .refine(
      (all) => new Set(all.map(({ name }) => name)).size === all.length,
      "a name is repeated",
    ),
});

export type Contents = z.infer<typeof contentsSchema>;

export function isRaw({ kind }: Reference): boolean {
  return kind === "file" || kind === "chunk";
}

export function pathOf(reference: Reference): string {
  return `objects/${reference.hash}${isRaw(reference) ? "" : ".json"}`;
}

export function rootsOf({ branches }: Contents): Reference[] {
  return branches.flatMap(({ head, snapshot }): Reference[] => [
    { hash: head, kind: "revision" },
    ...snapshot === undefined ? [] : [{ hash: snapshot, kind: "snapshot" } as const],
  ]);
}

/** What an archive has for an object: what comes with it, and a revision's history. */
export function needsOf(object: ChainObject): Reference[] {
  const parents: readonly Hash[] = object.kind === "revision" ? object.parents : [];
  return [
    ...referencesOf(object),
    ...parents.map((hash): Reference => ({ hash, kind: "revision" })),
  ];
}

/** Visits each object once, a level at a time. A visit gives the references to go on to. */
export async function walk(
  roots: readonly Reference[],
  visit: (level: Reference[]) => Promise<Reference[]>,
): Promise<void> {
  const seen = new Set<string>();
  const isNew = ({ hash, kind }: Reference) => !seen.has(hash + kind) && seen.add(hash + kind);
  for (let level = roots.filter(isNew); level.length > 0;) {
    level = (await visit(level)).filter(isNew);
  }
}

export function unsound(cause: string): ProblemError {
  return new ProblemError(`This archive cannot be used: ${cause}.`, {
    mend: "Nothing was changed. Export or send it again.",
  });
}

/** Which of an archive's results become the account's own. Only an operator may trust any. */
export const TRUSTS = ["none", "pinned", "all"] as const;

export const MOVES = ["created", "moved", "unchanged", "ahead", "replaced"] as const;

export type Receipt = {
  id: string;
  /** How many objects came, and their size. */
  objects: number;
  bytes: number;
  /** How many results stay claims, and how many were trusted. */
  claims: number;
  trusted: number;
  /** `offered` is the archive's head, and `head` the branch's now. */
  branches: {
    name: string;
    offered: Hash;
    head: Hash;
    move: typeof MOVES[number];
    keptAs?: string;
  }[];
};

/** Each side has revisions that the other lacks. */
export class DivergedError extends ProblemError {
  constructor(branch: string) {
    super(`The branch "${branch}" has changed on both sides.`, {
      mend: "Nothing was changed. With force, the head that is replaced is kept on a new branch.",
    });
  }
}
