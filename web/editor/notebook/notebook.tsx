import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { contestedBy } from "../../../functions/chain/merge.ts";
import { isProse } from "../../cells/numbering.ts";
import { useSession } from "../context.ts";
import { FilePicker } from "../files.tsx";
import { Conflict } from "./conflict.tsx";
import { type CellProps, NotebookCell } from "./notebook-cell.tsx";
import { statusText } from "./status.ts";

type Props = { add(after: string | null): void; showScript(): void };

/** States are made anew at every change, so a cell is drawn again only if what it shows differs. */
function Steady(props: CellProps): JSX.Element {
  const { id, states, position, number, status, isOpen } = props;
  const { entry, key, result, problem, output, current } = states[position] ?? {};
  const shown = [entry?.id, entry?.cell, entry?.frozen, key, result?.key, problem?.message];
  const place = [position, number, states[position - 1]?.entry.id, position === states.length - 1];
  return useMemo(
    () => <NotebookCell {...props} />,
    [id, status, isOpen, output?.hash, current?.hash, ...shown, ...place],
  );
}

function Empty({ add }: Pick<Props, "add">): JSX.Element {
  if (!useSession().canEdit) {
    return <p class="quiet">This workflow has no cells yet.</p>;
  }
  return (
    <div class="empty">
      <p>Start with some data: choose a file, drop one here, or paste a table.</p>
      <div class="row">
        <FilePicker isPrimary />
        <button type="button" onClick={() => add(null)}>Start with a cell</button>
      </div>
    </div>
  );
}

export function Notebook({ add, showScript }: Props): JSX.Element {
  const session = useSession();
  const { work, runs } = session;
  const states = runs.states.value;
  const { entries } = work.draft.value;
  const sketches = work.sketches.value;
  const isBroken = work.broken.value !== undefined;
  const fresh = sketches.filter(({ id }) => !entries.some((entry) => entry.id === id));
  const shared = { states, add };
  let number = 0;

  const freshBelow = (id: string | null, position: number) =>
    fresh.filter((sketch) => work.anchorOf(sketch) === id).map(({ id }) => (
      <Steady key={id} {...{ ...shared, id, position, number }} status="" isOpen />
    ));

  const cells = states.flatMap((state, position) => {
    const { entry, entry: { id } } = state;
    const contested = contestedBy(entry, entries);
    const isOpen = session.opened.value === id || sketches.some((sketch) => sketch.id === id);
    number += isProse(state) ? 0 : 1;
    const status = statusText(runs, states, position);
    const cell = contested
      ? <Conflict key={id} rival={entry} contested={contested} />
      : <Steady key={id} {...{ ...shared, id, position, number, status, isOpen }} />;
    return [cell, ...freshBelow(id, position + 1)];
  });

  return (
    <>
      {isBroken && (
        <div class="notice" role="status">
          <p>
            The script has an error, so these cells are outdated: they are from before it.
          </p>
          <div class="row">
            <button type="button" onClick={showScript}>Mend the script</button>
            <button type="button" onClick={() => work.replace(work.draft.value)}>
              Set the typing aside
            </button>
          </div>
        </div>
      )}
      {states.length + fresh.length === 0 && !isBroken && <Empty add={add} />}
      <div class={isBroken ? "notebook outdated-all" : "notebook"} inert={isBroken}>
        {[...freshBelow(null, 0), ...cells]}
      </div>
    </>
  );
}
