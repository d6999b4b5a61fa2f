/** Walks the revisions of a workflow. */
import { describeDiff, diffDrafts } from "../chain/diff.ts";
import { EMPTY_DRAFT } from "../chain/draft.ts";
import type { Hash } from "../chain/hash.ts";
import type { Revision } from "../chain/objects.ts";
import { readObject } from "../chain/store.ts";
import { readDraft } from "./revisions.ts";
import type { Services } from "./services.ts";

export type LogEntry = Pick<Revision, "parents" | "author" | "time"> & {
  readonly hash: Hash;
  /** What changed from its first parent, in one line. */
  readonly summary: string;
};

/** A revision and its first parents, newest first. */
export async function readLog(services: Services, head: Hash, limit: number): Promise<LogEntry[]> {
  const log: LogEntry[] = [];
  let hash = head;
  let later = await readDraft(services, head);
  while (log.length < limit) {
    const { parents, author, time } = later.revision;
    const earlier = parents.length === 0 ? undefined : await readDraft(services, parents[0]);
    const changes = describeDiff(diffDrafts(earlier?.draft ?? EMPTY_DRAFT, later.draft));
    const summary = earlier === undefined ? "Created the workflow" : changes;
    log.push({ hash, parents, author, time, summary });
    if (earlier === undefined) {
      break;
    }
    hash = parents[0];
    later = earlier;
  }
  return log;
}

/**
 * The newest revision from which both of two descend. Both lines are walked together, newest
 * first, so the walk ends where they meet and not at the workflow's start.
 */
export async function commonAncestor(
  { objects }: Services,
  one: Hash,
  other: Hash,
): Promise<Hash | undefined> {
  const seen = [new Set<Hash>(), new Set<Hash>()];
  const frontier: { side: number; revision: Revision }[] = [];

  async function meets(hash: Hash, side: number): Promise<boolean> {
    if (!seen[side].has(hash)) {
      seen[side].add(hash);
      frontier.push({ side, revision: await readObject(objects, hash, "revision") });
      frontier.sort((a, b) => a.revision.time < b.revision.time ? -1 : 1);
    }
    return seen[1 - side].has(hash);
  }

  await meets(one, 0);
  if (await meets(other, 1)) {
    return other;
  }
  let met: Hash | undefined;
  let metAt = "";
  for (let next = frontier.pop(); next && next.revision.time >= metAt; next = frontier.pop()) {
    for (const parent of next.revision.parents) {
      if (await meets(parent, next.side)) {
        // After a merge the lines meet more than once, and a newer meeting may yet be found.
        const { time } = await readObject(objects, parent, "revision");
        if (time > metAt) {
          metAt = time;
          met = parent;
        }
      }
    }
  }
  return met;
}
