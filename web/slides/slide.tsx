import type { JSX } from "preact";
import type { CellState } from "../../functions/chain/states.ts";
import { cornerOf } from "../../functions/script/prose-lines.ts";
import { Prose } from "../cells/prose.tsx";
import { CellResult } from "../cells/result.tsx";
import { SourceText } from "../cells/source-text.tsx";
import { type Slide, textAt } from "./deck.ts";

type Props = { slide: Slide; stop?: number; states: readonly CellState[] };

export function SlideView({ slide, stop, states }: Props): JSX.Element {
  const { cell, heading, lines } = slide;
  const state = cell === undefined ? undefined : states[cell];
  const corner = state && cornerOf(lines[0] ?? "");
  const text = textAt(slide, stop);
  const isMissing = state !== undefined && state.status !== "done" && !state.problem;
  return (
    <div class={heading ? "slide opening" : "slide"} data-corner={corner}>
      {state && cell !== undefined && (
        <div class="slide-output">
          <SourceText text={state.entry.cell.text} />
          {isMissing && <p class="notice">This cell has no result yet.</p>}
          <CellResult states={states} index={cell} showsInert />
        </div>
      )}
      {lines.length > 0 && (
        <div class="slide-text" aria-live="polite">{text && <Prose text={text} />}</div>
      )}
    </div>
  );
}
