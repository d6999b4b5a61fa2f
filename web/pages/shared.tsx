/** A share, read-only. The workflow is rebuilt from the snapshot's hash, and checked on the way. */
import type { JSX } from "preact";
import type { Hash } from "../../functions/chain/hash.ts";
import type { Revision } from "../../functions/chain/objects.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { statesOfSnapshot } from "../../functions/chain/snapshot.ts";
import type { CellState } from "../../functions/chain/states.ts";
import type { ShareView } from "../../functions/routes/shares.ts";
import { ApiError, getJson } from "../api.ts";
import { Cell } from "../cells/cell.tsx";
import { Loading } from "../loading.tsx";
import { Masthead } from "../notices.tsx";
import { Objects, ObjectsContext, TamperError } from "../objects.ts";
import { timeText } from "../wording.ts";

type Opened = { view: ShareView; objects: Objects; revision: Revision; states: CellState[] };

async function readAll<Kind extends "action" | "result">(
  objects: Objects,
  hashes: Hash[],
  kind: Kind,
) {
  return new Map(
    await Promise.all(hashes.map(async (hash) => [hash, await objects.read(hash, kind)] as const)),
  );
}

async function open(share: string): Promise<Opened> {
  const view = await getJson<ShareView>(`/shares/${encodeURIComponent(share)}`).catch((error) => {
    const isGone = error instanceof ApiError && error.status === 404;
    throw isGone ? new Error("This link was revoked, or is mistyped. Ask for a new one.") : error;
  });
  // Public objects are asked for without the token, so that all visitors share one cached copy.
  const objects = new Objects(view.visibility === "link" ? share : undefined);
  objects.add(view.objects);
  const snapshot = await objects.read(view.snapshot, "snapshot");
  const [revision, draft, actions, results] = await Promise.all([
    objects.read(snapshot.revision, "revision"),
    objects.draft(snapshot.revision),
    readAll(objects, snapshot.cells.flatMap((cell) => cell.key ?? []), "action"),
    readAll(objects, snapshot.cells.flatMap((cell) => cell.result ?? []), "result"),
  ]);
  document.title = `${view.title} · Cairn`;
  try {
    return {
      view,
      objects,
      revision,
      states: statesOfSnapshot(snapshot, draft, { actions, results }),
    };
  } catch (error) {
    throw error instanceof ProblemError ? new TamperError(error.message) : error;
  }
}

function Article({ view, objects, revision, states }: Opened): JSX.Element {
  const hasHeading = /^# /.test(states[0]?.entry.cell.text ?? "");
  return (
    <ObjectsContext.Provider value={objects}>
      {!hasHeading && <h1>{view.title}</h1>}
      {states.map((state, index) => <Cell key={state.entry.id} states={states} index={index} />)}
      {states.length === 0 && <p class="quiet">This workflow has no cells yet.</p>}
      <footer>
        <p class="quiet">
          {revision.author} · {timeText(revision.time)} ·{" "}
          {view.follow === null
            ? "this link always shows this version"
            : "this link follows changes"}
        </p>
        <details>
          <summary>Hashes checked</summary>
          <p>
            Your browser checked that each cell, result and table listing matches its hash, and that
            each result belongs to the text above it. It did not run the cells again, and the rows
            were checked by the server.
          </p>
          <p>
            Snapshot <code class="hash">{view.snapshot}</code>
          </p>
        </details>
      </footer>
    </ObjectsContext.Provider>
  );
}

export function SharedPage({ share }: { share: string }): JSX.Element {
  return (
    <>
      <Masthead>
        <span class="quiet">Read-only</span>
      </Masthead>
      <main>
        <Loading id={share} load={() => open(share)}>{(opened) => <Article {...opened} />}</Loading>
      </main>
    </>
  );
}
