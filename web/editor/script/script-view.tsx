/** The workflow as text, beside the result of the cell that the cursor is in. */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { isProse, numberOf } from "../../cells/numbering.ts";
import { Prose } from "../../cells/prose.tsx";
import { SourceText } from "../../cells/source-text.tsx";
import { useSession } from "../context.ts";
import { CellOutput } from "../notebook/cell-output.tsx";
import { RunButton } from "../notebook/cell-tools.tsx";
import { statusText } from "../notebook/status.ts";
import { CodeBox } from "./code-box.tsx";
import { cellsBefore, stretchesOf } from "./outline.ts";

/** A cell's first line. Of code, that is the one after the fence. */
function openingOf(text: string): string {
  const lines = text.split(/[\r\n]+/);
  const [first = text, ...rest] = text.startsWith("```") ? lines.slice(1, -1) : lines;
  return rest.length > 0 ? `${first} …` : first;
}

/** `offset` is the cursor's; before it has been put anywhere, the last result is shown. */
function Result({ offset }: { offset?: number }): JSX.Element {
  const { work, runs } = useSession();
  const states = runs.states.value;
  const text = work.text.value.replace(/\r\n?/g, "\n");
  const end = stretchesOf(text).findLast(({ from }) => from <= (offset ?? 0))?.to ?? 0;
  const index = offset === undefined
    ? states.findLastIndex(({ entry }) => !entry.cell.inert)
    : Math.max(0, cellsBefore(work.draft.value, text, end) - 1);
  const state = states[index];
  if (state === undefined) {
    return <p class="quiet">Write a line, and its result shows here.</p>;
  }
  if (isProse(state)) {
    return <Prose text={String(state.entry.cell.args.markdown)} />;
  }
  const isBroken = work.broken.value !== undefined;
  const number = numberOf(states, index);
  return (
    <>
      {isBroken && <p class="message warning">Outdated: the script has an error.</p>}
      <section
        key={state.entry.id}
        class={isBroken ? "notebook-cell outdated-all" : "notebook-cell"}
        inert={isBroken}
        data-status={state.status}
        aria-label={`Cell ${number}`}
      >
        <div class="source">
          <span class="number" aria-hidden="true">{number}</span>
          <SourceText text={openingOf(state.entry.cell.text)} />
        </div>
        <div class="state">
          <span class="status">{statusText(runs, states, index)}</span>
          <RunButton state={state} />
        </div>
        <CellOutput states={states} index={index} showsInert />
      </section>
    </>
  );
}

export function ScriptView(): JSX.Element {
  const { work } = useSession();
  const [offset, setOffset] = useState<number>();
  return (
    <div class="script-view">
      <CodeBox
        label="Workflow text"
        text={work.text.value}
        onChange={(text) => work.typeScript(text)}
        onMove={setOffset}
      />
      <div class="script-result">
        <Result offset={offset} />
      </div>
    </div>
  );
}
