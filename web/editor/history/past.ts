import type { Draft } from "../../../functions/chain/draft.ts";
import type { Hash } from "../../../functions/chain/hash.ts";
import type { Revision } from "../../../functions/chain/objects.ts";
import { type CellState, deriveStates } from "../../../functions/chain/states.ts";
import type { RevisionView } from "../../../functions/routes/branches.ts";
import { recipeFrom } from "../../../functions/script/wiring.ts";
import { getJson } from "../../api.ts";
import type { Session } from "../session/session.ts";

/** A revision, with the results that its cells have. */
export type Past = {
  readonly hash: Hash;
  readonly revision: Revision;
  readonly draft: Draft;
  readonly states: readonly CellState[];
};

export async function openPast({ path, chain, signatures }: Session, hash: Hash): Promise<Past> {
  const view = await getJson<RevisionView>(`${path}/revisions/${encodeURIComponent(hash)}`);
  const draft = await chain.draft(hash, view.objects);
  const states = deriveStates(draft, {
    recipe: recipeFrom(signatures, undefined, view.setup),
    results: await chain.resultsOf(view),
    attempts: new Map(Object.entries(view.attempts)),
  });
  return { hash, revision: await chain.objects.read(hash, "revision"), draft, states };
}
