/** A cell's state, and the reason for it, in words. */
import { canonical } from "../../../functions/chain/canonical.ts";
import type { Action } from "../../../functions/chain/objects.ts";
import type { CellState } from "../../../functions/chain/states.ts";
import { numberOf } from "../../cells/numbering.ts";
import { durationText } from "../../wording.ts";
import type { Runs } from "../session/runs.ts";

const WAITS = {
  costly: "costly, so it runs when asked",
  effect: "has an effect, so it runs when asked",
  frozen: "frozen",
};

export function statusText(runs: Runs, states: readonly CellState[], index: number): string {
  const state = states[index];
  const { status, cause = 0, entry, problem } = state;
  const { ms, fraction, earlier } = runs.activityOf(state);
  const reason = earlier && reasonFor(states, index, earlier);
  const because = (text: string) => reason ? `${text}: ${reason}` : text;
  switch (status) {
    case "done":
      if (entry.cell.inert) {
        return "";
      }
      return ms === undefined ? "reused" : because(`ran in ${durationText(ms)}`);
    case "running":
      return because(fraction ? `running, ${Math.round(100 * fraction)}%` : "running");
    case "ready": {
      const restraint = runs.restraintOf(entry);
      return restraint && !problem ? WAITS[restraint] : because("not run yet");
    }
    case "waiting":
      return `waiting for cell ${numberOf(states, cause)}`;
    case "blocked":
      return `blocked: cell ${numberOf(states, cause)} failed`;
    default:
      return status;
  }
}

/** What is in a cell's action that was not in its earlier one. */
function reasonFor(states: readonly CellState[], index: number, earlier: Action): string {
  const { action, needs, entry } = states[index];
  if (action === undefined) {
    return "";
  }
  const unstamped = ({ command, args }: Action) => canonical([command, { ...args, refreshed: "" }]);
  if (unstamped(action) !== unstamped(earlier)) {
    return "its text changed";
  }
  if (action.args.refreshed !== earlier.args.refreshed) {
    return "it was refreshed";
  }
  const role = Object.keys({ ...action.inputs, ...earlier.inputs })
    .find((one) => action.inputs[one] !== earlier.inputs[one]);
  if (role === undefined) {
    return "its command has a new version";
  }
  const maker = needs.find((above) =>
    Object.values(states[above].result?.outputs ?? {}).includes(action.inputs[role])
  );
  if (maker !== undefined) {
    return `its input from cell ${numberOf(states, maker)} changed`;
  }
  const read = entry.cell.reads.find((one) => one.role === role);
  return read?.from === "file" ? `the file ${read.name} changed` : "its inputs changed";
}
