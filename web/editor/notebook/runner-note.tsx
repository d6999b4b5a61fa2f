/** Which runner has a cell, and what its step has printed so far. */
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { CellState } from "../../../functions/chain/states.ts";
import type { JobList } from "../../../functions/routes/runner.ts";
import { getJson } from "../../api.ts";
import { useSession } from "../context.ts";

const RUNNING_LOOK_MS = 1000;
const WAITING_LOOK_MS = 3000;
const SHOWN_LINES = 12;

function Jobs({ states, state }: { states: readonly CellState[]; state: CellState }): JSX.Element {
  const { workflow, sync } = useSession();
  const { id } = workflow.value;
  const isRunning = state.status === "running";
  const [jobs, setJobs] = useState<JobList["jobs"]>([]);
  useEffect(() => {
    const pauseMs = isRunning ? RUNNING_LOOK_MS : WAITING_LOOK_MS;
    let timer = setTimeout(look, pauseMs);
    let isShown = true;
    async function look(): Promise<void> {
      // The bar tells of a lost connection.
      const list = document.hidden
        ? undefined
        : await getJson<JobList>(`/workflows/${id}/jobs?status=running`).catch(() => {});
      if (isShown) {
        setJobs(list?.jobs ?? []);
        timer = setTimeout(look, pauseMs);
        // A runner takes a job without any change to the branch, so the page would not notice.
        if (!isRunning && list?.jobs.length) {
          sync.refresh();
        }
      }
    }
    return () => {
      isShown = false;
      clearTimeout(timer);
    };
  }, [id, isRunning]);
  // The rows of a step, and the steps of a template, have keys that no cell on the page has.
  const own = jobs.filter(({ key }) => key === state.key);
  const shown = own.length > 0
    ? own
    : jobs.filter(({ key }) => !states.some((other) => other.key === key));
  return (
    <>
      {isRunning && shown.map(({ key, runner, log }) => (
        <div key={key} class="no-print">
          <p class="message">On the runner {runner}.</p>
          {log && (
            <pre class="value">{log.trimEnd().split("\n").slice(-SHOWN_LINES).join("\n")}</pre>
          )}
        </div>
      ))}
    </>
  );
}

export function RunnerNote(
  { states, index }: { states: readonly CellState[]; index: number },
): JSX.Element | null {
  const state = states[index];
  const { turn, command } = state.entry.cell;
  const mayBeAway = turn !== undefined || command === "python" || command === "pandas";
  const isOpen = state.status === "running" || (state.status === "ready" && state.problem);
  return mayBeAway && isOpen ? <Jobs states={states} state={state} /> : null;
}
