/** Rebuilds a workflow from its snapshot's hash, and checks it on the way. */
import type { Draft } from "../../functions/chain/draft.ts";
import type { Hash } from "../../functions/chain/hash.ts";
import type { Revision } from "../../functions/chain/objects.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { SITE_PATHS } from "../../functions/chain/site-paths.ts";
import { statesOfSnapshot } from "../../functions/chain/snapshot.ts";
import type { CellState } from "../../functions/chain/states.ts";
import type { Reading } from "../../functions/routes/share-view.ts";
import type { ShareView } from "../../functions/routes/shares.ts";
import { ApiError, fetchAt, request } from "../api.ts";
import { Objects, TamperError } from "../objects.ts";
import { serverSource, SITE_SOURCE } from "../source.ts";

export type Opened = {
  /** On a static site there is no share. */
  readonly view: Reading & Partial<ShareView>;
  readonly objects: Objects;
  readonly revision: Revision;
  readonly draft: Draft;
  readonly states: readonly CellState[];
  /** The server was not reached, and this is the copy on the device. */
  readonly isKept: boolean;
};

async function readAll<Kind extends "action" | "result">(
  objects: Objects,
  hashes: Hash[],
  kind: Kind,
) {
  return new Map(
    await Promise.all(hashes.map(async (hash) => [hash, await objects.read(hash, kind)] as const)),
  );
}

function fetchShare(share: string): Promise<Response> {
  return request(`/shares/${encodeURIComponent(share)}`).catch((error) => {
    const isGone = error instanceof ApiError && error.status === 404;
    throw isGone ? new Error("This link was revoked, or is mistyped. Ask for a new one.") : error;
  });
}

/** Opens a share; without one, the static site that the page is part of. */
export async function openShared(share?: string): Promise<Opened> {
  const response = await (share === undefined ? fetchAt(SITE_PATHS.reading) : fetchShare(share));
  const view: Opened["view"] = await response.json();
  // Public objects are asked for without the token, so that all visitors share one cached copy.
  const token = view.visibility === "link" ? share : undefined;
  const objects = new Objects(share === undefined ? SITE_SOURCE : serverSource(token));
  objects.add(view.objects);
  const snapshot = await objects.read(view.snapshot, "snapshot");
  const [revision, draft, actions, results] = await Promise.all([
    objects.read(snapshot.revision, "revision"),
    objects.draft(snapshot.revision),
    readAll(objects, snapshot.cells.flatMap((cell) => cell.key ?? []), "action"),
    readAll(objects, snapshot.cells.flatMap((cell) => cell.result ?? []), "result"),
  ]);
  try {
    const states = statesOfSnapshot(snapshot, draft, { actions, results });
    return { view, objects, revision, draft, states, isKept: response.headers.has("Cairn-Kept") };
  } catch (error) {
    throw error instanceof ProblemError ? new TamperError(error.message) : error;
  }
}
