/** Merges one branch of a workflow into another. */
import type { User } from "../../db/accounts.ts";
import { moveHead } from "../../db/workflows.ts";
import { EMPTY_DRAFT } from "../chain/draft.ts";
import type { Hash } from "../chain/hash.ts";
import { type Merged, mergeDrafts } from "../chain/merge.ts";
import { ProblemError } from "../chain/problem.ts";
import { checkSize } from "../script/parse.ts";
import { commonAncestor } from "./history.ts";
import { type Place, readDraft, stageRevision } from "./revisions.ts";
import type { Services } from "./services.ts";

/** What merging would give; nothing if the head already descends from the other revision. */
export async function planMerge(
  services: Services,
  head: Hash,
  other: Hash,
): Promise<Merged | undefined> {
  const ancestor = await commonAncestor(services, head, other);
  if (ancestor === other) {
    return undefined;
  }
  const base = ancestor === undefined ? EMPTY_DRAFT : (await readDraft(services, ancestor)).draft;
  const ours = await readDraft(services, head);
  const theirs = await readDraft(services, other);
  const merged = mergeDrafts(base, ours.draft, theirs.draft);
  checkSize(merged.draft);
  return merged;
}

/** Writes a revision with both parents, so that the next merge starts from this one. */
export async function commitMerge(
  services: Services,
  place: Place,
  user: User,
  other: Hash,
  { draft }: Merged,
): Promise<Place> {
  const { branch } = place;
  const time = new Date().toISOString();
  const authorship = { parents: [branch.head, other], author: user.name, time };
  const { hash, statements } = await stageRevision(services, branch.workflow, draft, authorship);
  if (!await moveHead(services.catalog, branch, hash, statements)) {
    throw new ProblemError("The branch changed while it was being merged.", {
      mend: "Nothing was saved. Merge again.",
    });
  }
  return { ...place, branch: { ...branch, head: hash } };
}
