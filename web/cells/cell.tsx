import type { ComponentChildren, JSX } from "preact";
import { describeProblem } from "../../functions/chain/problem.ts";
import type { Artifact, CellState } from "../../functions/chain/states.ts";
import { durationText } from "../wording.ts";
import { Markdown } from "./markdown.tsx";
import { Output } from "./output.tsx";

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
  children?: ComponentChildren;
};

const isProse = ({ entry }: CellState) => entry.cell.command === "prose";

/** Cells are counted without the prose between them. */
function numberOf(states: readonly CellState[], index: number): number {
  return states.slice(0, index + 1).filter((state) => !isProse(state)).length;
}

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
  const { states, index, activity, children } = props;
  const state = states[index];
  const { entry: { id, cell }, status, problem, result, output, key } = state;
  if (isProse(state)) {
    return <Markdown text={String(cell.args.markdown)} />;
  }
  const groups = result?.kinds.groups === "group" ? result.outputs.groups : undefined;
  const shown = groups === undefined ? output : { hash: groups, kind: "group" } as const;
  const number = numberOf(states, index);
  return (
    <section class="cell" id={`cell-${id}`} data-status={status} aria-label={`Cell ${number}`}>
      <div class="source">
        <span class="number" aria-hidden="true">{number}</span>
        <pre>{cell.text}</pre>
      </div>
      <div class="state">
        <span class="status" role="status">{statusText(props)}</span>
        {children}
      </div>
      {problem && <p class="notice bad">{describeProblem(problem)}</p>}
      {result?.messages.map(({ level, text }) => <p key={text} class={`message ${level}`}>{text}
      </p>)}
      {result && shown && <Output artifact={shown} />}
      {result === undefined && activity?.outdated && !cell.inert && (
        <div class="outdated">
          <p class="message warning">Outdated: this output is from before the last change.</p>
          <div inert>
            <Output artifact={activity.outdated} />
          </div>
        </div>
      )}
      {result && (
        <details class="hashes">
          <summary>Hashes</summary>
          <p>
            Key <code class="hash">{key}</code>
          </p>
          <p>
            Output <code class="hash">{output?.hash}</code>
          </p>
        </details>
      )}
    </section>
  );
}
