import { commit, type Statement } from "../../db/catalog.ts";
import { hold } from "../../db/holdings.ts";
import { ObjectBatch } from "../../db/object-batch.ts";
import { isFollowed, moveFollowers } from "../../db/shares.ts";
import { type Hash, hashObject } from "../chain/hash.ts";
import { snapshotOf } from "../chain/snapshot.ts";
import type { CellState } from "../chain/states.ts";
import { knownStates } from "./known.ts";
import { type Place, readDraft } from "./revisions.ts";
import type { Services } from "./services.ts";

/** Writes a snapshot, and gives the statements that make it a workflow's. */
export async function stageSnapshot(
  { catalog, objects }: Services,
  workflow: string,
  revision: Hash,
  states: readonly CellState[],
): Promise<Statement[]> {
  const batch = new ObjectBatch(objects);
  for (const { action, result } of states) {
    // An action that has a result was stored with it.
    if (action !== undefined && result === undefined) {
      await batch.writeObject(action);
    }
  }
  const hash = await batch.writeObject(snapshotOf(revision, states));
  return [...await batch.statements(), hold(catalog, workflow, { hash, kind: "snapshot" })];
}

/** Lets a share of this snapshot reach its objects. */
export function openToShares({ catalog }: Services, snapshot: Hash): Statement {
  return hold(catalog, snapshot, { hash: snapshot, kind: "snapshot" });
}

/** Points the shares that follow a branch at its head as it is now known. */
export async function catchUp(services: Services, place: Place, shown?: Hash): Promise<Hash> {
  const { workflow, branch } = place;
  const { draft } = await readDraft(services, branch.head);
  const { states } = await knownStates(services, place, draft);
  const snapshot = hashObject(snapshotOf(branch.head, states));
  if (snapshot !== shown) {
    await commit(services.catalog, [
      ...await stageSnapshot(services, workflow.id, branch.head, states),
      openToShares(services, snapshot),
      moveFollowers(services.catalog, branch, snapshot),
    ]);
  }
  return snapshot;
}

/** After a change, so that what was taken out of a branch is out of its shares at once. */
export async function updateFollowers(services: Services, place: Place): Promise<void> {
  if (await isFollowed(services.catalog, place.branch)) {
    await catchUp(services, place);
  }
}
