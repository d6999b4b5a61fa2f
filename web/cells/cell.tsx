import type { ComponentChildren, JSX } from "preact";
import type { Artifact, CellState } from "../../functions/chain/states.ts";
import { durationText } from "../wording.ts";
import { isProse, numberOf } from "./numbering.ts";
import { Prose } from "./prose.tsx";
import { CellResult } from "./result.tsx";
import { SourceText } from "./source-text.tsx";

/** What an editor has seen of a cell's run. A visitor has none. */
export type Activity = {
  /** How long it took, if it ran; without one, a result was reused. */
  readonly ms?: number;
  readonly fraction?: number;
  /** The output that it had before the last change. */
  readonly outdated?: Artifact;
};

type Props = {
  states: readonly CellState[];
  index: number;
  activity?: Activity;
  /** What its id in the page starts with. A printout has its own. */
  prefix?: string;
  /** Shown beside its text. */
  menu?: ComponentChildren;
  /** Shown beside its status. */
  children?: ComponentChildren;
};

function statusText({ states, index, activity }: Props): string {
  const { status, cause = 0, entry } = states[index];
  switch (status) {
    case "done":
      if (activity === undefined || entry.cell.inert) {
        return "";
      }
      return activity.ms === undefined ? "reused" : `ran in ${durationText(activity.ms)}`;
    case "running":
      return `running${activity?.fraction ? ` · ${Math.round(100 * activity.fraction)}%` : "…"}`;
    case "ready":
      return "not run yet";
    case "waiting":
      return `waiting for cell ${numberOf(states, cause)}`;
    case "blocked":
      return `blocked: cell ${numberOf(states, cause)} failed`;
    default:
      return status;
  }
}

export function Cell(props: Props): JSX.Element {
  const { states, index, activity, prefix = "cell-", children } = props;
  const state = states[index];
  const { entry: { id, cell }, status } = state;
  if (isProse(state)) {
    return (
      <div class="passage" id={`${prefix}${id}`}>
        <Prose text={String(cell.args.markdown)} />
      </div>
    );
  }
  const number = numberOf(states, index);
  return (
    <section class="cell" id={`${prefix}${id}`} data-status={status} aria-label={`Cell ${number}`}>
      <div class="source">
        <span class="number" aria-hidden="true">{number}</span>
        <SourceText text={cell.text} />
        {props.menu}
      </div>
      <div class="state">
        <span class="status">{statusText(props)}</span>
        {children}
      </div>
      <CellResult states={states} index={index} outdated={activity?.outdated} />
    </section>
  );
}
