/** Starting a branch, and merging one. */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Hash } from "../../../functions/chain/hash.ts";
import type { Conflict } from "../../../functions/chain/merge.ts";
import type { MergeOutcome } from "../../../functions/routes/history.ts";
import { sendJson } from "../../api.ts";
import { Sheet } from "../../controls/sheet.tsx";
import { toast } from "../../controls/toast.tsx";
import { Loading } from "../../loading.tsx";
import { Failure } from "../../notices.tsx";
import { useSession } from "../context.ts";
import { AS_TYPED, Pick } from "../forms/pickers.tsx";
import { branchAddress, go } from "../place.ts";
import type { Session } from "../session/session.ts";
import { Lines } from "./comparison.tsx";

/** Without a revision, the new branch starts at this one's head. */
export function BranchSheet({ from, onClose }: { from?: Hash; onClose(): void }): JSX.Element {
  const session = useSession();
  const [name, setName] = useState("");
  const [error, setError] = useState<unknown>();
  async function create(event: Event): Promise<void> {
    event.preventDefault();
    const body = { name: name.trim().replace(/\s+/g, "-"), from: from ?? session.branch };
    try {
      await session.requireSaved();
      await sendJson("POST", `/workflows/${session.workflow.value.id}/branches`, body);
      location.assign(branchAddress(body.name));
    } catch (failure) {
      setError(failure);
    }
  }
  return (
    <Sheet title="New branch" onClose={onClose}>
      <form onSubmit={create}>
        <p>A branch is a line of changes of its own. It reuses every result that there is.</p>
        <label class="field">
          Name
          <input
            required
            maxLength={64}
            {...AS_TYPED}
            value={name}
            onInput={(event) => setName(event.currentTarget.value)}
          />
        </label>
        {error !== undefined && <Failure error={error} />}
        <button type="submit" class="primary">Start the branch</button>
      </form>
    </Sheet>
  );
}

async function askToMerge(session: Session, from: string, preview: boolean): Promise<MergeOutcome> {
  await session.requireSaved();
  return (await sendJson("POST", `${session.path}/merge`, { from, preview })).json();
}

function conflictText({ work }: Session, conflict: Conflict): string {
  if (conflict.kind === "file") {
    return `Both replaced ${conflict.name}. The other is kept as ${conflict.rival}.`;
  }
  const text = work.draft.value.entries.find(({ id }) => id === conflict.id)?.cell.text;
  const cell = text === undefined ? "a cell" : `“${text.split("\n")[0]}”`;
  return conflict.kind === "rewritten"
    ? `Both changed ${cell}. Both versions are kept, for you to choose.`
    : `One branch removed ${cell}, and the other changed it. It is kept.`;
}

type MergeProps = { others: readonly string[]; onClose(): void };

export function MergeSheet({ others, onClose }: MergeProps): JSX.Element {
  const session = useSession();
  const [from, setFrom] = useState(others[0]);
  const [error, setError] = useState<unknown>();
  async function merge(): Promise<void> {
    try {
      await askToMerge(session, from, false);
      await session.catchUp();
      onClose();
      go({});
      toast(`${from} was merged into ${session.branch}.`);
    } catch (failure) {
      setError(failure);
    }
  }
  return (
    <Sheet title={`Merge into ${session.branch}`} onClose={onClose}>
      <div class="field">
        From
        <Pick label="Branch to merge" value={from} choices={others} onChange={setFrom} />
      </div>
      <Loading id={from} load={() => askToMerge(session, from, true)}>
        {({ merged, script, conflicts }) =>
          !merged ? <p>{session.branch} already has everything that {from} has.</p> : (
            <>
              {conflicts.map((conflict, at) => (
                <p key={at} class="notice">{conflictText(session, conflict)}</p>
              ))}
              <Lines before={session.work.text.value.trimEnd()} after={script.trimEnd()} />
              {error !== undefined && <Failure error={error} />}
              <p>
                <button type="button" class="primary" onClick={merge}>Merge</button>
              </p>
            </>
          )}
      </Loading>
    </Sheet>
  );
}
