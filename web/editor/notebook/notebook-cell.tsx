import type { JSX } from "preact";
import type { CellState } from "../../../functions/chain/states.ts";
import { isProse } from "../../cells/numbering.ts";
import { Prose } from "../../cells/prose.tsx";
import { SourceText } from "../../cells/source-text.tsx";
import { useSession } from "../context.ts";
import { Approvals } from "./approval.tsx";
import { CellEditor } from "./cell-editor.tsx";
import { CellNotes } from "./cell-notes.tsx";
import { CellOutput } from "./cell-output.tsx";
import { CellTools, RunButton } from "./cell-tools.tsx";
import { ModelNotes } from "./model-notes.tsx";
import { ParameterControl } from "./parameter-control.tsx";
import { RunnerNote } from "./runner-note.tsx";

export type CellProps = {
  id: string;
  states: readonly CellState[];
  /** Its index; for a cell that is not in the draft yet, the index that it will have. */
  position: number;
  number: number;
  status: string;
  isOpen: boolean;
  add(after: string | null): void;
};

export function NotebookCell(props: CellProps): JSX.Element {
  const { id, states, position, number, status, isOpen, add } = props;
  const session = useSession();
  const state = states[position]?.entry.id === id ? states[position] : undefined;
  const isText = state !== undefined && isProse(state);
  const open = () => session.opened.value = session.canEdit ? id : undefined;
  const tools = session.canEdit && state && (
    <CellTools
      states={states}
      index={position}
      add={add}
    />
  );
  const cell = state?.entry.cell;
  const Source = session.canEdit ? "button" : "div";
  const fraction = state?.status === "running" && session.runs.activityOf(state).fraction;
  // The editor keeps its place among these children, so a new cell keeps the focus as it comes to be.
  return (
    <section
      class={isText && !isOpen ? "notebook-cell text" : "notebook-cell"}
      id={`cell-${id}`}
      data-status={state?.status}
      aria-label={isText ? undefined : state ? `Cell ${number}` : "New cell"}
    >
      {isOpen && <CellEditor id={id} position={position} />}
      {!isOpen && isText && (
        <div
          class="written"
          onClick={({ target }) => target instanceof HTMLAnchorElement || open()}
        >
          <Prose text={String(cell?.args.markdown)} />
          {/^[#>\s-]*$/.test(cell?.text ?? "") && <p class="quiet">Empty text</p>}
        </div>
      )}
      {!isOpen && isText && tools}
      {cell && !isText && (
        <>
          {!isOpen && (
            <Source class="source" onClick={open}>
              <span class="number" aria-hidden="true">{number}</span>
              <SourceText text={cell.text} />
            </Source>
          )}
          {state.status === "running" && (
            <progress aria-label="Progress" value={fraction || undefined} />
          )}
          <div class="state">
            <span class="status">{status}</span>
            <RunButton state={state} />
            {tools}
          </div>
          <CellNotes entry={state.entry} isDone={state.status === "done"} />
          <ModelNotes state={state} />
          <Approvals states={states} index={position} />
          <RunnerNote states={states} index={position} />
          {cell.command === "parameter" && !isOpen && <ParameterControl entry={state.entry} />}
          {(cell.command !== "parameter" || state.problem) && (
            <CellOutput states={states} index={position} />
          )}
        </>
      )}
    </section>
  );
}
