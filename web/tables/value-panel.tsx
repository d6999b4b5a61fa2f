import type { JSX } from "preact";
import { useContext, useState } from "preact/hooks";
import type { Hash } from "../../functions/chain/hash.ts";
import type { PageColumn, PageRow, RowPage } from "../../functions/chain/page.ts";
import { TableEditingContext } from "../cells/table-editing.ts";
import { Icon } from "../controls/icon.tsx";
import { conditionFor, narrowed } from "./conditions.ts";
import type { Change } from "./inspector.tsx";

/** A longer value would not fit in the address of a page. */
const LONGEST_SOUGHT = 500;

type Props = {
  hash: Hash;
  page: RowPage;
  column: PageColumn;
  row: PageRow;
  onChange?: Change;
  onClose(): void;
};

/** One value in full; for an editor, in a field. */
export function ValuePanel({ hash, page, column, row, onChange, onClose }: Props): JSX.Element {
  const editing = useContext(TableEditingContext);
  const value = row.values[column.position];
  const before = String(value ?? "");
  const [text, setText] = useState(before);
  function save(event: Event): void {
    event.preventDefault();
    const values = Object.fromEntries(page.columns.map(({ name }, at) => [name, row.values[at]]));
    editing?.editValue?.({ table: hash, row: row.position, column: column.name, values, text });
    onClose();
  }
  const field = {
    value: text,
    placeholder: "missing",
    onInput: (event: { currentTarget: { value: string } }) => setText(event.currentTarget.value),
  };
  const seek = onChange && before.length <= LONGEST_SOUGHT && (
    <button
      type="button"
      onClick={() => onChange((view) => narrowed(view, conditionFor(column, value)))}
    >
      <Icon name="filter" />Rows with this value
    </button>
  );
  if (editing?.editValue === undefined) {
    return (
      <>
        <p class="whole-value">{value === null ? <span class="missing">missing</span> : before}</p>
        {seek}
      </>
    );
  }
  return (
    <form onSubmit={save}>
      <label class="field">
        Value
        {/[\r\n]|.{60}/.test(before) ? <textarea rows={5} {...field} /> : <input {...field} />}
      </label>
      <div class="row">
        <button type="submit" class="primary" disabled={text === before}>Save value</button>
        {seek}
      </div>
    </form>
  );
}
