/** The open questions of a `wait for approval` cell. A run at a terminal may be the one that asks. */
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Result } from "../../../functions/chain/objects.ts";
import type { CellState } from "../../../functions/chain/states.ts";
import type { OpenApproval } from "../../../functions/routes/approvals.ts";
import { APPROVAL, isHostStep } from "../../../functions/script/host-wiring.ts";
import { getJson, sendJson } from "../../api.ts";
import { toastError } from "../../controls/toast.tsx";
import { ageText } from "../../wording.ts";
import { useSession } from "../context.ts";
import { useLoaded } from "../use-loaded.ts";

const LOOK_MS = 3000;

type Props = { states: readonly CellState[]; index: number };

const asks = ({ entry: { cell } }: CellState, { typed }: OpenApproval) =>
  cell.command === APPROVAL && cell.args.question === typed;

/** Two cells may ask in the same words. A call or a template asks in words that no cell has. */
function isOwn(approval: OpenApproval, { states, index }: Props): boolean {
  const askers = states.filter((state) => asks(state, approval));
  const candidates = askers.length > 0
    ? askers
    : states.filter(({ entry: { cell } }) => cell.turn && !isHostStep(cell.command));
  const asker = candidates.find(({ key }) => key === approval.key) ??
    candidates.find(({ status }) => status !== "done") ?? candidates[0];
  return asker === states[index];
}

function Questions(props: Props): JSX.Element {
  const { workflow, sync, runs, canEdit } = useSession();
  const path = `/workflows/${workflow.value.id}/approvals`;
  const [looks, setLooks] = useState(0);
  const lookAgain = () => setLooks((count) => count + 1);
  useEffect(() => {
    const timer = setInterval(() => document.hidden || lookAgain(), LOOK_MS);
    return () => clearInterval(timer);
  }, []);
  const { status } = props.states[props.index];
  const open = useLoaded(() => getJson<OpenApproval[]>(path), [looks, status]) ?? [];

  async function decide(key: string, approved: boolean): Promise<void> {
    await sendJson("PUT", `${path}/${key}`, { approved }).catch(toastError);
    lookAgain();
    const result = getJson<Result>(`/results/${key}?workflow=${workflow.value.id}`);
    runs.settle(key, await result.catch(() => undefined));
    await sync.refresh();
  }

  return (
    <>
      {open.filter((one) => isOwn(one, props)).map(({ key, question, askedAt }) => (
        <div class="notice no-print" key={key}>
          <p>
            <strong>{question}</strong> Asked {ageText(askedAt)}.
          </p>
          {canEdit && (
            <div class="row">
              <button
                type="button"
                class="primary"
                onClick={() => decide(key, true)}
              >
                Approve
              </button>
              <button
                type="button"
                onClick={() =>
                  decide(key, false)}
              >
                Refuse
              </button>
            </div>
          )}
        </div>
      ))}
    </>
  );
}

export function Approvals(props: Props): JSX.Element | null {
  const { command, turn } = props.states[props.index].entry.cell;
  const mayAsk = command === APPROVAL || (turn !== undefined && !isHostStep(command));
  return mayAsk ? <Questions {...props} /> : null;
}
