import type { Draft } from "../chain/draft.ts";
import type { Hash } from "../chain/hash.ts";
import { changeBranch, type Place } from "../execute/revisions.ts";
import { updateFollowers } from "../execute/snapshots.ts";
import { requireUser } from "./access.ts";
import type { Request } from "./environment.ts";

/** Whether a request's `If-Match` allows a change to this head. A proxy may have weakened the tag. */
export function isMeantFor(c: Request, head: Hash): boolean {
  const tags = (c.req.header("If-Match") ?? "*").split(",");
  return tags.some((tag) => ["*", head].includes(tag.trim().replace(/^W\/|"/g, "")));
}

/** Makes a request's change to a branch, and answers with the new head as the ETag. */
export async function save(
  c: Request,
  place: Place,
  change: (draft: Draft) => Draft,
): Promise<Hash> {
  const { site } = c.env;
  const saved = await changeBranch(
    site,
    place,
    requireUser(c),
    change,
    (head) => isMeantFor(c, head),
  );
  await updateFollowers(site, saved);
  c.header("ETag", `"${saved.branch.head}"`);
  return saved.branch.head;
}
