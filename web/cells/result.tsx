import type { JSX } from "preact";
import { describeProblem } from "../../functions/chain/problem.ts";
import type { Artifact, CellState } from "../../functions/chain/states.ts";
import { InView } from "./in-view.tsx";
import { Output } from "./output.tsx";

type Props = {
  states: readonly CellState[];
  index: number;
  /** The output that the cell had before the last change. */
  outdated?: Artifact;
};

/** All that came of a cell: its problem, messages and outputs. */
export function CellResult({ states, index, outdated }: Props): JSX.Element {
  const { entry: { cell }, problem, result, output } = states[index];
  const groups = result?.kinds.groups === "group" ? result.outputs.groups : undefined;
  const shown = groups === undefined ? output : { hash: groups, kind: "group" } as const;
  return (
    <>
      {problem && <p class="notice bad">{describeProblem(problem)}</p>}
      {result?.messages.map(({ level, text }) => <p key={text} class={`message ${level}`}>{text}
      </p>)}
      {result && shown && (
        <InView height={300}>
          <Output artifact={shown} />
        </InView>
      )}
      {result === undefined && outdated && !cell.inert && (
        <div class="outdated">
          <p class="message warning">Outdated: this output is from before the last change.</p>
          <div inert>
            <Output artifact={outdated} />
          </div>
        </div>
      )}
    </>
  );
}
