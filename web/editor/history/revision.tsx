/** One revision: how it differs from any other, and its cells with their outputs. */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Hash } from "../../../functions/chain/hash.ts";
import { Cell } from "../../cells/cell.tsx";
import { Icon } from "../../controls/icon.tsx";
import { Tabs } from "../../controls/tabs.tsx";
import { toast } from "../../controls/toast.tsx";
import { Loading } from "../../loading.tsx";
import { timeText } from "../../wording.ts";
import { useSession } from "../context.ts";
import { Pick } from "../forms/pickers.tsx";
import { go } from "../place.ts";
import { BranchSheet } from "./branching.tsx";
import { Comparison } from "./comparison.tsx";
import { openPast, type Past } from "./past.ts";

/** The revisions that it can be compared with, each with its name. */
type Others = ReadonlyMap<Hash, string>;

function Changes({ past, others }: { past: Past; others: Others }): JSX.Element {
  const session = useSession();
  const [parent = "", merged] = past.revision.parents;
  const [other, setOther] = useState(parent);
  const names = new Map(others);
  names.delete(past.hash);
  names.delete(parent);
  if (merged !== undefined) {
    names.set(merged, "The branch that was merged in");
  }
  return (
    <>
      <div class="field">
        Compared with
        <Pick
          label="Compared with"
          value={other}
          choices={[parent, ...names.keys()]}
          wordFor={(hash) => names.get(hash) ?? "The revision before it"}
          onChange={setOther}
        />
      </div>
      <Loading
        id={other}
        load={async () => other === "" ? undefined : await openPast(session, other)}
      >
        {(second) =>
          second && second.revision.time > past.revision.time
            ? <Comparison before={past} after={second} />
            : <Comparison before={second} after={past} />}
      </Loading>
    </>
  );
}

function Opened({ past, others }: { past: Past; others: Others }): JSX.Element {
  const { work, sync, canEdit } = useSession();
  const { hash, revision, draft, states } = past;
  const [tab, setTab] = useState(0);
  const [isBranching, setBranching] = useState(false);
  const isCurrent = sync.base.value.head === hash;
  function restore(): void {
    work.replace(draft);
    go({});
    toast("It was restored, as a new revision.", { undo: work.undoer() });
  }
  return (
    <>
      <h2>{timeText(revision.time)}</h2>
      <p class="quiet">
        By {revision.author}
        {isCurrent && ", the latest"} · <code>{hash.slice(0, 12)}</code>
      </p>
      {canEdit && (
        <div class="row">
          <button type="button" disabled={isCurrent} onClick={restore}>Restore</button>
          <button type="button" onClick={() => setBranching(true)}>Branch from here</button>
        </div>
      )}
      <Tabs
        label="Revision"
        tabs={["Changes", "Cells and outputs"]}
        chosen={tab}
        onChoose={setTab}
      />
      {tab === 0
        ? <Changes past={past} others={others} />
        : states.map(({ entry }, index) => <Cell key={entry.id} states={states} index={index} />)}
      {tab === 1 && states.length === 0 && <p class="quiet">This revision has no cells.</p>}
      {isBranching && <BranchSheet from={hash} onClose={() => setBranching(false)} />}
    </>
  );
}

export function RevisionView({ hash, others }: { hash: Hash; others: Others }): JSX.Element {
  const session = useSession();
  return (
    <div class="revision">
      <button type="button" class="plain" onClick={() => go({ view: "history" })}>
        <Icon name="left" /> All revisions
      </button>
      <Loading id={hash} load={() => openPast(session, hash)}>
        {(past) => <Opened key={hash} past={past} others={others} />}
      </Loading>
    </div>
  );
}
