/** What a cell that calls a model is going to spend, and what it has spent. */
import type { JSX } from "preact";
import type { CellState } from "../../../functions/chain/states.ts";
import type { Forecast } from "../../../functions/execute/models/forecast.ts";
import { NO_ANSWER, plannedText, spentText } from "../../../functions/script/model-use.ts";
import { hasOwnPrompt } from "../../../functions/script/retry.ts";
import { getJson } from "../../api.ts";
import { useSession } from "../context.ts";
import { useLoaded } from "../use-loaded.ts";
import { retryFailedRows } from "./actions.ts";

/** The server counts for the saved cell, so its answer holds only if the keys agree. */
function Estimate({ state: { entry, key, status } }: { state: CellState }): JSX.Element | null {
  const { path, sync } = useSession();
  const look = () => getJson<Forecast | null>(`${path}/calls?cell=${encodeURIComponent(entry.id)}`);
  const forecast = useLoaded(look, [sync.base.value.head, key, status]);
  return forecast && forecast.key === key
    ? <p class="message">A run {plannedText(forecast)}.</p>
    : null;
}

export function ModelNotes({ state }: { state: CellState }): JSX.Element {
  const session = useSession();
  const { entry, status, key, result } = state;
  const { usage } = session.runs.activityOf(state);
  const isDue = status !== "running" && status !== "done" && key !== undefined;
  const canRetry = result?.messages.some(({ text }) => text.includes(NO_ANSWER)) &&
    hasOwnPrompt(entry.cell, session.signatures);
  return (
    <>
      {usage && (
        <p class="message">
          {status === "running"
            ? `It has made ${usage.calls} of ${Math.max(usage.calls, usage.planned)} model calls.`
            : `It ${spentText(usage)}.`}
        </p>
      )}
      {session.canEdit && isDue && session.runs.paysForModel(entry) && <Estimate state={state} />}
      {session.canEdit && canRetry && (
        <p class="message no-print">
          <button
            type="button"
            class="plain"
            onClick={() => retryFailedRows(session, entry)}
          >
            Retry the failed rows
          </button>
        </p>
      )}
    </>
  );
}
