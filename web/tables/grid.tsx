/** A table's rows under a fixed header. Only the rows near the screen exist. */
import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { ColumnProfile } from "../../functions/chain/page.ts";
import { Failure } from "../notices.tsx";
import { Head, Line, moveInGrid, type Target } from "./grid-parts.tsx";
import type { Rows } from "./rows.ts";
import { MOST_SLOTS, shiftAfter, shiftFor } from "./scrolling.ts";
import { placesFor } from "./value-text.ts";
import type { View } from "./view.ts";

/** In pixels. The styles take it from here. */
const ROW_HEIGHT = 34;

const ROWS_ABOVE = 8;
const ROWS_DRAWN = 40;

/** So many columns are drawn at first, and so many more whenever the last is near. */
const COLUMNS_A_STEP = 24;

type Props = {
  rows: Rows;
  /** How many rows can be reached: all, or just the first few. */
  count: number;
  sort: View["sort"];
  /** Whenever this is a new object, its row is brought to the top. */
  destination?: { readonly row: number };
  profiles?: readonly ColumnProfile[];
  heat?: readonly ColumnProfile[];
  onOpen(target: Target): void;
};

/** Fetches one page at a time, always for the rows now wanted, so a long drag skips the rest. */
function useFetching(rows: Rows, wanted: number | undefined): JSX.Element | undefined {
  const [fetched, setFetched] = useState(0);
  const [failure, setFailure] = useState<{ error: unknown; wanted: number }>();
  const isBusy = useRef(false);
  const hasFailed = failure !== undefined && failure.wanted === wanted;
  useEffect(() => {
    if (wanted !== undefined && !isBusy.current && !hasFailed) {
      isBusy.current = true;
      rows.fetch(wanted).catch((error) => setFailure({ error, wanted })).then(() => {
        isBusy.current = false;
        setFetched((count) => count + 1);
      });
    }
  }, [rows, wanted, fetched, hasFailed]);
  return hasFailed
    ? <Failure error={failure.error} retry={() => setFailure(undefined)} />
    : undefined;
}

function Gap({ rows }: { rows: number }): JSX.Element | null {
  return rows > 0 ? <tr aria-hidden="true" style={{ height: `${rows * ROW_HEIGHT}px` }} /> : null;
}

export function Grid(props: Props): JSX.Element {
  const { rows, count, sort, destination, profiles, heat, onOpen } = props;
  const scroller = useRef<HTMLDivElement>(null);
  const position = useRef({ top: 0, shift: 0 });
  const [slot, setSlot] = useState(0);
  const [shift, setShift] = useState(0);
  const [width, setWidth] = useState(COLUMNS_A_STEP);
  const slots = Math.min(count, MOST_SLOTS);
  const excess = count - slots;
  const roomOf = (box: Element) => (box.scrollHeight - box.clientHeight) / ROW_HEIGHT;

  function settle(top: number, shift: number): void {
    position.current = { top, shift };
    setSlot(Math.floor(top));
    setShift(shift);
  }

  function onScroll({ currentTarget: box }: { currentTarget: HTMLElement }): void {
    const { top: from, shift } = position.current;
    const to = Math.max(0, box.scrollTop / ROW_HEIGHT);
    settle(to, to === from ? shift : shiftAfter(shift, { from, to, room: roomOf(box), excess }));
    if (box.scrollLeft + 2 * box.clientWidth > box.scrollWidth) {
      setWidth(Math.min(width + COLUMNS_A_STEP, rows.first.columns.length));
    }
  }

  useLayoutEffect(() => {
    const box = scroller.current;
    if (box !== null) {
      const row = destination?.row ?? 0;
      const shift = shiftFor(row, roomOf(box), excess);
      box.scrollTop = (row - shift) * ROW_HEIGHT;
      settle(box.scrollTop / ROW_HEIGHT, shift);
    }
  }, [rows, count, destination]);

  // Columns may grow as rows come by, but never shrink: that would make them shake.
  useLayoutEffect(() => {
    if (slot > 0) {
      const heads = [...scroller.current?.querySelectorAll<HTMLElement>("thead th") ?? []];
      const widths = heads.map((head) => Math.floor(head.getBoundingClientRect().width));
      heads.forEach((head, at) => head.style.minWidth = `${widths[at]}px`);
    }
  });

  const { first } = rows;
  const columns = first.columns.slice(0, width);
  const usual = useMemo(
    () => columns.map((_, at) => placesFor(first.rows.map(({ values }) => values[at]))),
    [first, width],
  );
  const from = Math.max(0, Math.min(slot - ROWS_ABOVE, slots - ROWS_DRAWN));
  const to = Math.min(slots, from + ROWS_DRAWN);
  const offset = Math.min(shift, excess);
  const indexes = Array.from({ length: to - from }, (_, at) => from + at + offset);
  // Rows further down may need more places than the first page did.
  const places = usual.map((least, at) =>
    Math.max(least, placesFor(indexes.map((index) => rows.at(index)?.values[at])))
  );
  const failure = useFetching(rows, indexes.find((index) => rows.at(index) === undefined));
  return (
    <>
      <div
        ref={scroller}
        class="grid"
        style={{ "--row": `${ROW_HEIGHT}px`, "--columns": String(columns.length) }}
        onScroll={onScroll}
        onKeyDown={moveInGrid}
      >
        <table aria-rowcount={rows.total + 1}>
          <thead>
            <tr aria-rowindex={1}>
              <th scope="col">
                <span class="visually-hidden">Row</span>
              </th>
              {columns.map((column, at) => (
                <Head key={at} {...{ column, sort, onOpen }} profile={profiles?.[at]} />
              ))}
            </tr>
          </thead>
          <tbody>
            <Gap rows={from} />
            {indexes.map((index) => (
              <Line
                key={index}
                {...{ index, columns, places, heat, onOpen }}
                row={rows.at(index)}
                isEntry={index === slot + offset}
              />
            ))}
            <Gap rows={slots - to} />
          </tbody>
        </table>
      </div>
      {failure}
    </>
  );
}
