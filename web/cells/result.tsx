import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { lineOfPlace } from "../../functions/chain/code-place.ts";
import { describeProblem } from "../../functions/chain/problem.ts";
import { publishedOf, type Shown, shownOf } from "../../functions/chain/shown.ts";
import type { Artifact, CellState } from "../../functions/chain/states.ts";
import { Message } from "../message.tsx";
import { InView } from "./in-view.tsx";
import { PlaceContext } from "./setting.ts";

type Props = {
  states: readonly CellState[];
  index: number;
  /** The output that the cell had before the last change. */
  outdated?: Artifact;
  /** Whether a cell that computes nothing shows what it hands down. */
  showsInert?: boolean;
};

/** What a cell shows, in order. */
export function outputsOf({ result, output }: CellState, showsInert = false): Shown[] {
  if (result === undefined) {
    return output && showsInert ? [output] : [];
  }
  const { groups } = result.outputs;
  const main: Shown | undefined = result.kinds.groups === "group"
    ? { hash: groups, kind: "group" }
    : output;
  return [...shownOf(result), ...main ? [main] : []];
}

/** All that came of a cell: its problem, messages and outputs. */
export function CellResult({ states, index, outdated, showsInert }: Props): JSX.Element {
  const state = states[index];
  const { entry: { cell }, problem, result } = state;
  const place = useMemo(() => ({ states, index }), [states, index]);
  const names = result ? publishedOf(result).map(({ name }) => name) : [];
  // The fence is line 0, so the code's own lines count from 1.
  const line = problem?.at && lineOfPlace(problem.at, cell.text);
  return (
    <PlaceContext.Provider value={place}>
      {problem?.printed && <pre class="value">{problem.printed}</pre>}
      {problem && (
        <p class="notice bad problem">
          <Message text={describeProblem(problem)} />
          {problem.at && <code>{line ? `line ${line}: ` : ""}{problem.at.text.trim()}</code>}
        </p>
      )}
      {result?.messages.map(({ level, text }, at) => (
        <p key={at} class={`message ${level}`}>
          <Message text={text} />
        </p>
      ))}
      {outputsOf(state, showsInert).map((shown, at) => <InView key={at} artifact={shown} />)}
      {names.length > 0 && <p class="message">Defines {names.join(", ")}.</p>}
      {result === undefined && outdated && !cell.inert && (
        <div class="outdated">
          <p class="message warning">Outdated: this output is from before the last change.</p>
          <div inert>
            <InView artifact={outdated} />
          </div>
        </div>
      )}
    </PlaceContext.Provider>
  );
}
