import type { JSX } from "preact";
import { useContext } from "preact/hooks";
import { TableEditingContext } from "../cells/table-editing.ts";
import { Icon } from "../controls/icon.tsx";
import { AS_STORED, linesOf, type View } from "./view.ts";

/** What a table is sorted and filtered by. A tap takes one away; an editor can make cells of them. */
export function ViewBar({ view, onView }: { view: View; onView(view: View): void }): JSX.Element {
  const editing = useContext(TableEditingContext);
  const lines = linesOf(view);
  const chipOf = (text: string, without: Partial<View>) => (
    <button
      key={text}
      type="button"
      class="chip"
      aria-label={`Remove: ${text}`}
      onClick={() => onView({ ...view, ...without })}
    >
      <code>{text}</code>
      <Icon name="close" />
    </button>
  );
  function keep(): void {
    editing?.addCells(lines);
    onView(AS_STORED);
  }
  return (
    <div class="row view-bar no-print">
      {view.conditions.map((condition) =>
        chipOf(condition, { conditions: view.conditions.filter((one) => one !== condition) })
      )}
      {view.sort && chipOf(view.sort.line, { sort: undefined })}
      {view.isDoubtful && chipOf("rows with a caveat", { isDoubtful: false })}
      {editing && lines.length > 0 && (
        <button type="button" class="plain" onClick={keep}>Make this a cell</button>
      )}
    </div>
  );
}
