/** The header and the rows of a grid. */
import type { JSX } from "preact";
import type { Caveat } from "../../functions/chain/artifacts.ts";
import { counted } from "../../functions/chain/counted.ts";
import type { ColumnProfile, PageColumn, PageRow, PlainValue } from "../../functions/chain/page.ts";
import { Icon } from "../controls/icon.tsx";
import { countText } from "../wording.ts";
import { Distribution } from "./distribution.tsx";
import { isNumeric, valueText } from "./value-text.ts";
import type { View } from "./view.ts";

/** What was tapped: a value, a column's header, a row's mark, or with neither, the table's mark. */
export type Target = { readonly column?: PageColumn; readonly row?: PageRow };

/** The strongest heat, as a share of the accent colour, on which text is still legible. */
const HOTTEST = 42;

function Mark({ caveats }: { caveats?: readonly Caveat[] }): JSX.Element | null {
  return caveats?.length
    ? <span class="mark" role="img" aria-label={counted(caveats.length, "caveat")} />
    : null;
}

type HeadProps = {
  column: PageColumn;
  sort: View["sort"];
  profile?: ColumnProfile;
  onOpen(target: Target): void;
};

export function Head({ column, sort, profile, onOpen }: HeadProps): JSX.Element {
  const way = sort?.column.position !== column.position ? undefined : sort.isDown ? "down" : "up";
  return (
    <th
      scope="col"
      class={isNumeric(column) ? "numeric" : undefined}
      aria-sort={way && (way === "down" ? "descending" : "ascending")}
    >
      <button type="button" aria-haspopup="dialog" onClick={() => onOpen({ column })}>
        <span class="name">
          {way && <Icon name={way} />}
          {column.name}
        </span>
        <small>{column.type}</small>
        {profile && <Distribution profile={profile} />}
        {profile && (
          <small>
            {profile.missing > 0
              ? `${countText(profile.missing)} missing`
              : `${countText(profile.distinct)} distinct`}
          </small>
        )}
      </button>
      <Mark caveats={column.caveats} />
    </th>
  );
}

function heatOf(value: PlainValue, { min, max }: Partial<ColumnProfile> = {}): string | undefined {
  if (typeof value === "number" && typeof min === "number" && typeof max === "number") {
    const share = Math.round(HOTTEST * (value - min) / (max - min || 1));
    return `background: color-mix(in srgb, var(--accent) ${share}%, transparent)`;
  }
}

type LineProps = {
  /** Its place in the view, from 0. */
  index: number;
  row?: PageRow;
  columns: readonly PageColumn[];
  places: readonly number[];
  heat?: readonly ColumnProfile[];
  /** The Tab key stops once in a grid's body; the arrow keys go on from there. */
  isEntry: boolean;
  onOpen(target: Target): void;
};

export function Line(props: LineProps): JSX.Element {
  const { index, row, columns, places, heat, isEntry, onOpen } = props;
  if (row === undefined) {
    return (
      <tr aria-rowindex={index + 2}>
        <td class="awaited" colSpan={columns.length + 1} />
      </tr>
    );
  }
  // Dragging over text selects it, and opens nothing.
  const open = (column?: PageColumn) => getSelection()?.type !== "Range" && onOpen({ row, column });
  return (
    <tr aria-rowindex={index + 2}>
      <th scope="row" onClick={() => row.caveats && open()}>
        {row.position + 1}
        <Mark caveats={row.caveats} />
      </th>
      {columns.map((column, at) => (
        <td
          key={at}
          class={isNumeric(column) ? "numeric" : column.type}
          style={heat && heatOf(row.values[at], heat[at])}
          tabIndex={isEntry && at === 0 ? 0 : -1}
          onClick={() => open(column)}
        >
          {row.values[at] === null
            ? <span class="missing">missing</span>
            : valueText(row.values[at], column, places[at])}
          <Mark caveats={row.marks?.[at]} />
        </td>
      ))}
    </tr>
  );
}

export function moveInGrid(event: KeyboardEvent): void {
  const { target, key } = event;
  if (!(target instanceof HTMLTableCellElement)) {
    return;
  }
  const row = target.parentElement;
  const next = {
    ArrowLeft: target.previousElementSibling,
    ArrowRight: target.nextElementSibling,
    ArrowUp: row?.previousElementSibling?.children[target.cellIndex],
    ArrowDown: row?.nextElementSibling?.children[target.cellIndex],
  }[key];
  if (key === "Enter") {
    event.preventDefault();
    target.click();
  } else if (next instanceof HTMLElement && next.hasAttribute("tabindex")) {
    event.preventDefault();
    next.focus();
  }
}
