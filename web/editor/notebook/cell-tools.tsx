import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { CellState } from "../../../functions/chain/states.ts";
import { isPinned } from "../../../functions/script/wiring.ts";
import { HashesSheet } from "../../cells/hashes.tsx";
import { Icon } from "../../controls/icon.tsx";
import { Menu } from "../../controls/menu.tsx";
import { useSession } from "../context.ts";
import { duplicate, move, refresh, remove } from "./actions.ts";

/** The button that runs a cell which waits to be asked, or fetches a pinned one anew. */
export function RunButton({ state: { entry, status } }: { state: CellState }): JSX.Element | null {
  const session = useSession();
  const restraint = session.runs.restraintOf(entry);
  const button = (label: string, onClick: () => unknown) => (
    <button type="button" class="plain" onClick={onClick}>{label}</button>
  );
  if (!session.canEdit || entry.cell.inert) {
    return null;
  }
  if (status === "done") {
    const canRefresh = isPinned(entry.cell, session.signatures);
    return canRefresh ? button("Refresh", () => refresh(session, entry)) : null;
  }
  // A cheap cell that is being edited is about to run by itself.
  const isComing = !restraint &&
    (status === "waiting" || (status === "ready" && session.isAboutToRun.value));
  if (status === "running" || status === "blocked" || isComing) {
    return null;
  }
  if (restraint === "effect") {
    return button("Run all", () => session.runAll());
  }
  return button(status === "failed" ? "Try again" : "Run", () => session.runCell(entry.id));
}

type Props = {
  states: readonly CellState[];
  index: number;
  /** Opens the palette for a cell below this one, or at the top. */
  add(after: string | null): void;
};

export function CellTools({ states, index, add }: Props): JSX.Element {
  const session = useSession();
  const { entry } = states[index];
  const { id, frozen } = entry;
  const [showsHashes, setShowsHashes] = useState(false);
  const isLast = index === states.length - 1;
  return (
    <span class="cell-tools no-print">
      <button type="button" class="icon" aria-label="Add a cell below" onClick={() => add(id)}>
        <Icon name="plus" />
      </button>
      <Menu
        label="Cell actions"
        items={[
          { label: "Edit", onSelect: () => session.opened.value = id },
          { label: "Add a cell above", onSelect: () => add(states[index - 1]?.entry.id ?? null) },
          { label: "Add a cell below", onSelect: () => add(id) },
          { label: "Move up", disabled: index === 0, onSelect: () => move(session, id, "up") },
          { label: "Move down", disabled: isLast, onSelect: () => move(session, id, "down") },
          { label: "Duplicate", onSelect: () => duplicate(session, entry) },
          {
            label: frozen ? "Thaw" : "Freeze",
            onSelect: () => session.work.edit([{ op: frozen ? "thaw" : "freeze", id }]),
          },
          states[index].result && { label: "Hashes", onSelect: () => setShowsHashes(true) },
          { label: "Delete", danger: true, onSelect: () => remove(session, id) },
        ]}
      />
      {showsHashes && <HashesSheet state={states[index]} onClose={() => setShowsHashes(false)} />}
    </span>
  );
}
