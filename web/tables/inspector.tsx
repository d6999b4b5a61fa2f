/** What opens on a tap in a table. */
import type { JSX } from "preact";
import { useContext, useState } from "preact/hooks";
import type { Hash } from "../../functions/chain/hash.ts";
import type { RowPage } from "../../functions/chain/page.ts";
import { Sheet } from "../controls/sheet.tsx";
import { Failure } from "../notices.tsx";
import { ObjectsContext } from "../objects.ts";
import { Caveats } from "./caveats.tsx";
import { ColumnPanel } from "./column-panel.tsx";
import type { Target } from "./grid-parts.tsx";
import { openRows, type Stretch } from "./rows.ts";
import { ValuePanel } from "./value-panel.tsx";
import type { View } from "./view.ts";

type Props = {
  hash: Hash;
  stretch?: Stretch;
  page: RowPage;
  target: Target;
  view: View;
  onView(view: View): void;
  onClose(): void;
};

/** Changes the view. There is none where the source cannot sort or filter. */
export type Change = (change: (view: View) => View) => void;

export function Inspector(props: Props): JSX.Element {
  const { hash, stretch, page, target: { row, column }, view, onView, onClose } = props;
  const objects = useContext(ObjectsContext);
  const [error, setError] = useState<unknown>();
  const [isBusy, setBusy] = useState(false);
  /** The view is tried first, so that a mistake is mended here, with what was typed still there. */
  async function attempt(change: (view: View) => View): Promise<void> {
    setBusy(true);
    try {
      const next = change(view);
      await openRows(objects, hash, next, stretch);
      onView(next);
      onClose();
    } catch (failure) {
      setError(failure);
    }
    setBusy(false);
  }
  const onChange = objects.source.isServer ? attempt : undefined;
  const title = column
    ? `${column.name}${row ? `, row ${row.position + 1}` : ""}`
    : row
    ? `Row ${row.position + 1}`
    : "This table";
  const own = row && column ? row.marks?.[column.position] : undefined;
  const caveats = [own, row?.caveats, column?.caveats, row || column ? [] : page.caveats];
  return (
    <Sheet title={title} onClose={onClose}>
      {error !== undefined && <Failure error={error} />}
      <Caveats
        caveats={caveats.flatMap((list) => list ?? [])}
        column={column?.name}
        onLeave={onClose}
      />
      <div class="loaded" aria-busy={isBusy}>
        {column && row && <ValuePanel {...{ hash, page, column, row, onChange, onClose }} />}
        {column && !row && <ColumnPanel {...{ hash, column, onChange }} height={page.height} />}
      </div>
    </Sheet>
  );
}
