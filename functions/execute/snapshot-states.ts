/** A stored snapshot as cell states, and a branch's present states as a stored snapshot. */
import { commit } from "../../db/catalog.ts";
import type { Draft } from "../chain/draft.ts";
import { type Hash, hashObject } from "../chain/hash.ts";
import { snapshotOf, statesOfSnapshot } from "../chain/snapshot.ts";
import type { CellState } from "../chain/states.ts";
import { type ObjectOfKind, readObject } from "../chain/store.ts";
import { knownStates } from "./known.ts";
import { type Place, readDraft } from "./revisions.ts";
import type { Services } from "./services.ts";
import { stageSnapshot } from "./snapshots.ts";

/** Fails unless every key follows from the text and the results above it. */
export async function openSnapshot(
  services: Services,
  hash: Hash,
): Promise<{ revision: Hash; draft: Draft; states: CellState[] }> {
  async function readAll<Kind extends "action" | "result">(
    hashes: Hash[],
    kind: Kind,
  ): Promise<Map<Hash, ObjectOfKind<Kind>>> {
    const found = await Promise.all(hashes.map((one) => readObject(services.objects, one, kind)));
    return new Map(found.map((object, index) => [hashes[index], object]));
  }
  const snapshot = await readObject(services.objects, hash, "snapshot");
  const [{ draft }, actions, results] = await Promise.all([
    readDraft(services, snapshot.revision),
    readAll(snapshot.cells.flatMap(({ key }) => key ?? []), "action"),
    readAll(snapshot.cells.flatMap(({ result }) => result ?? []), "result"),
  ]);
  const states = statesOfSnapshot(snapshot, draft, { actions, results });
  return { revision: snapshot.revision, draft, states };
}

/** The snapshot of a branch's head as it is known, without running anything. */
export async function presentSnapshot(services: Services, place: Place): Promise<Hash> {
  const { workflow, branch } = place;
  const { draft } = await readDraft(services, branch.head);
  const { states } = await knownStates(services, place, draft);
  await commit(services.catalog, await stageSnapshot(services, workflow.id, branch.head, states));
  return hashObject(snapshotOf(branch.head, states));
}
