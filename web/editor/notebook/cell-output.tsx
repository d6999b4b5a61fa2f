import { useComputed } from "@preact/signals";
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { CellState } from "../../../functions/chain/states.ts";
import { CellResult } from "../../cells/result.tsx";
import { type TableEditing, TableEditingContext } from "../../cells/table-editing.ts";
import { toastError } from "../../controls/toast.tsx";
import { useSession } from "../context.ts";
import { addCells, editValue, reveal } from "./actions.ts";

type Props = { states: readonly CellState[]; index: number; showsInert?: boolean };

/** A cell's result, whose tables can add cells and take edits. */
export function CellOutput({ states, index, showsInert }: Props): JSX.Element {
  const session = useSession();
  const state = states[index];
  const { id } = state.entry;
  // A cell put below one that only shows a table would work on another table.
  const isHandedDown = state.output !== undefined && state.output.hash === state.current?.hash;
  const editing = useMemo((): TableEditing => ({
    addCells: (lines) => reveal(addCells(session, id, lines)),
    editValue: (edit) => editValue(session, id, edit).catch(toastError),
  }), [id]);
  const { sketches } = session.work;
  const isRewritten = useComputed(() => sketches.value.some((sketch) => sketch.id === id)).value;
  const isBehind = isRewritten && !state.entry.cell.inert &&
    (state.result ?? state.problem) !== undefined;
  return (
    <TableEditingContext.Provider value={session.canEdit && isHandedDown ? editing : undefined}>
      {isBehind && (
        <p class="message warning">Outdated: this is from before the unfinished change.</p>
      )}
      <div class={isBehind ? "outdated-all" : undefined} inert={isBehind}>
        <CellResult
          states={states}
          index={index}
          showsInert={showsInert}
          outdated={session.runs.activityOf(state).outdated}
        />
      </div>
    </TableEditingContext.Provider>
  );
}
