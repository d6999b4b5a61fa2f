import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Hash } from "../../../functions/chain/hash.ts";
import type { LogEntry } from "../../../functions/execute/history.ts";
import type { BranchSummary } from "../../../functions/routes/branches.ts";
import { getJson } from "../../api.ts";
import { toastError } from "../../controls/toast.tsx";
import { Loading } from "../../loading.tsx";
import { timeText } from "../../wording.ts";
import { useSession } from "../context.ts";
import { Pick } from "../forms/pickers.tsx";
import { branchAddress, go } from "../place.ts";
import { BranchSheet, MergeSheet } from "./branching.tsx";
import { RevisionView } from "./revision.tsx";

type Props = { revision?: Hash };

type Loaded = { log: readonly LogEntry[]; branches: readonly BranchSummary[] };

/** Typing saves often, so like changes by one person this close together are listed as one. */
const SPELL_MS = 5 * 60_000;

function spellsOf(log: readonly LogEntry[]): LogEntry[][] {
  const spells: LogEntry[][] = [];
  log.forEach((entry, index) => {
    const later = log[index - 1];
    const goesOn = later?.author === entry.author && later.summary === entry.summary &&
      later.parents.length === 1 && Date.parse(later.time) - Date.parse(entry.time) < SPELL_MS;
    if (goesOn) {
      spells[spells.length - 1].push(entry);
    } else {
      spells.push([entry]);
    }
  });
  return spells;
}

function Moment({ entry: { hash, summary, author, time, parents } }: { entry: LogEntry }) {
  const clock = new Date(time).toLocaleTimeString(undefined, { timeStyle: "short" });
  return (
    <button
      type="button"
      class="moment"
      onClick={() => go({ view: "history", revision: hash })}
    >
      <span>{parents.length > 1 && "Merge: "}{summary}</span>
      <span class="quiet">{clock} · {author}</span>
    </button>
  );
}

function Timeline({ log }: Pick<Loaded, "log">): JSX.Element {
  const dayOf = ([{ time }]: LogEntry[]) =>
    new Date(time).toLocaleDateString(undefined, { dateStyle: "full" });
  const days = [...Map.groupBy(spellsOf(log), dayOf)].map(([day, spells]) => (
    <section key={day}>
      <h2 class="day">{day}</h2>
      <ol class="timeline">
        {spells.map(([last, ...earlier]) => (
          <li key={last.hash}>
            <Moment entry={last} />
            {earlier.length > 0 && (
              <details>
                <summary>{earlier.length} more like it</summary>
                {earlier.map((entry) => <Moment key={entry.hash} entry={entry} />)}
              </details>
            )}
          </li>
        ))}
      </ol>
    </section>
  ));
  return <>{days}</>;
}

function Branches({ branches }: Pick<Loaded, "branches">): JSX.Element {
  const { branch, canEdit, sync } = useSession();
  const [sheet, setSheet] = useState<"branch" | "merge">();
  const names = branches.map(({ name }) => name);
  const others = names.filter((name) => name !== branch);
  const close = () => setSheet(undefined);
  const open = (name: string) => sync.save().then(() => location.assign(branchAddress(name)));
  return (
    <div class="row branches">
      <Pick label="Branch" value={branch} choices={names} onChange={open} />
      {canEdit && <button type="button" onClick={() => setSheet("branch")}>New branch</button>}
      {canEdit && others.length > 0 && (
        <button type="button" onClick={() => setSheet("merge")}>Merge…</button>
      )}
      {sheet === "branch" && <BranchSheet onClose={close} />}
      {sheet === "merge" && <MergeSheet others={others} onClose={close} />}
    </div>
  );
}

function History({ revision, log: newest, branches }: Props & Loaded): JSX.Element {
  const { path } = useSession();
  const [kept, keep] = useState<readonly LogEntry[]>([]);
  const joint = kept.findIndex(({ hash }) => hash === newest.at(-1)?.hash);
  const log = joint === -1 ? newest : [...newest, ...kept.slice(joint + 1)];
  const next = log.at(-1)?.parents[0];
  const more = () =>
    getJson<LogEntry[]>(`${path}/history?from=${next}`)
      .then((older) => keep([...log, ...older]), toastError);
  if (revision !== undefined) {
    const others = new Map([
      ...log.map(({ hash, time, summary }) => [hash, `${timeText(time)}: ${summary}`] as const),
      ...branches.map(({ name, head }) => [head, `The latest of ${name}`] as const),
    ]);
    return <RevisionView hash={revision} others={others} />;
  }
  return (
    <>
      <Branches branches={branches} />
      <Timeline log={log} />
      {next !== undefined && <button type="button" onClick={more}>Show earlier revisions</button>}
    </>
  );
}

export function HistoryView({ revision }: Props): JSX.Element {
  const { path, sync, workflow } = useSession();
  async function load(): Promise<Loaded> {
    const [log, branches] = await Promise.all([
      getJson<LogEntry[]>(`${path}/history`),
      getJson<BranchSummary[]>(`/workflows/${workflow.value.id}/branches`),
    ]);
    return { log, branches };
  }
  return (
    <Loading id={sync.base.value.head ?? ""} load={load} keeps>
      {(loaded) => <History revision={revision} {...loaded} />}
    </Loading>
  );
}
