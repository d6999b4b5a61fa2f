/** A table shows its first rows, and scrolls only when asked: else it would catch the page's scroll. */
import type { JSX } from "preact";
import { useContext, useState } from "preact/hooks";
import type { TableManifest } from "../../functions/chain/artifacts.ts";
import { counted } from "../../functions/chain/counted.ts";
import type { Hash } from "../../functions/chain/hash.ts";
import type { ColumnProfile } from "../../functions/chain/page.ts";
import { Menu, type MenuItem } from "../controls/menu.tsx";
import { toastError } from "../controls/toast.tsx";
import { lazy } from "../lazy.tsx";
import { Loading } from "../loading.tsx";
import { ObjectsContext } from "../objects.ts";
import type { Source } from "../source.ts";
import { Grid } from "../tables/grid.tsx";
import type { Target } from "../tables/grid-parts.tsx";
import { openRows, type Rows, type Stretch } from "../tables/rows.ts";
import { isNumeric } from "../tables/value-text.ts";
import { AS_STORED, queryOf, type View } from "../tables/view.ts";
import { ViewBar } from "../tables/view-bar.tsx";
import { countText } from "../wording.ts";
import { MediumContext } from "./setting.ts";

const Inspector = lazy(async () => (await import("../tables/inspector.tsx")).Inspector);

const FORMAT_NAMES: Readonly<Record<string, string>> = {
  xlsx: "Excel",
  parquet: "Parquet",
  feather: "Arrow",
};

/** Past this many rows, it is quicker to type a row's number than to scroll to it. */
const LONG = 100;

type Props = { hash: Hash; stretch?: Stretch };

type OpenedProps = Props & { rows: Rows; view: View; onView(view: View): void };

function downloadsOf(source: Source, hash: Hash, what: string): MenuItem[] {
  return source.formats.map((format) => ({
    label: `Download ${what}as ${FORMAT_NAMES[format] ?? format.toUpperCase()}`,
    href: source.download(hash, format, "table"),
    download: `table.${format}`,
  }));
}

function hasMarks({ columns }: TableManifest): boolean {
  return columns.some(({ chunks }) => chunks.some(({ caveats }) => caveats !== undefined));
}

function sizeText({ total, first }: Rows, whole: number): string {
  const rows = `${total === whole ? "" : `${countText(total)} of `}${counted(whole, "row")}`;
  const shown = first.columns.length;
  const columns = counted(first.width, "column");
  return `${rows} · ${shown === first.width ? "" : `the first ${shown} of `}${columns}`;
}

function RowFinder({ total, onGo }: { total: number; onGo(row: number): void }): JSX.Element {
  function go({ currentTarget: { value } }: { currentTarget: HTMLInputElement }): void {
    onGo(Math.min(total, Math.max(1, Number(value.replace(/\D/g, "")))) - 1);
  }
  return <input inputMode="numeric" aria-label="Go to row" placeholder="Row…" onInput={go} />;
}

function Opened({ hash, stretch, rows, view, onView }: OpenedProps): JSX.Element {
  const objects = useContext(ObjectsContext);
  const medium = useContext(MediumContext);
  const [isExpanded, setExpanded] = useState(false);
  const [destination, setDestination] = useState<{ row: number; rows: Rows }>();
  const [target, setTarget] = useState<Target>();
  const [profiles, setProfiles] = useState<readonly ColumnProfile[]>();
  const [heat, setHeat] = useState<readonly ColumnProfile[]>();
  const { total, first, manifest } = rows;
  const isLong = total > medium.rows + 3;
  const isWhole = stretch === undefined && queryOf(view) === undefined;
  const toggle = (label: string, isOn: unknown, set: typeof setHeat): MenuItem => ({
    label: `${isOn ? "Hide" : "Show"} ${label}`,
    onSelect: () => isOn ? set(undefined) : objects.profiles(hash).then(set, toastError),
  });
  const items = [
    toggle("column profiles", profiles, setProfiles),
    first.columns.some(isNumeric) && toggle("heat colours", heat, setHeat),
    objects.source.isServer && hasMarks(manifest) && !view.isDoubtful && {
      label: "Show only rows with a caveat",
      onSelect: () => onView({ ...view, isDoubtful: true }),
    },
    ...downloadsOf(objects.source, hash, isWhole ? "" : "all rows "),
  ];
  function fold({ currentTarget }: { currentTarget: Element }): void {
    // The table grows or shrinks by most of a screen, and the reader should not lose it.
    const table = currentTarget.closest(".table");
    requestAnimationFrame(() => table?.scrollIntoView({ block: "nearest" }));
    setExpanded(!isExpanded);
    setDestination(undefined);
  }
  return (
    <div class={isExpanded && isLong ? "table expanded" : "table"}>
      <Grid
        {...{ rows, profiles, heat }}
        count={isLong && !isExpanded ? medium.rows : total}
        sort={view.sort}
        destination={destination?.rows === rows ? destination : undefined}
        onOpen={setTarget}
      />
      <div class="output-foot">
        <span>
          {medium.isPaper && isLong && `The first ${medium.rows} of `}
          {sizeText(rows, stretch?.rows ?? first.height)}
        </span>
        {first.caveats && (
          <button type="button" class="plain doubt" onClick={() => setTarget({})}>
            {counted(first.caveats.length, "caveat")}
          </button>
        )}
        {isExpanded && total > LONG && (
          <RowFinder
            total={total}
            onGo={(row) => setDestination({ row, rows })}
          />
        )}
        {isLong && (
          <button type="button" class="plain" aria-expanded={isExpanded} onClick={fold}>
            {isExpanded ? "Show fewer" : "Show all"}
          </button>
        )}
        <Menu label="Table options" items={items} />
      </div>
      {target && (
        <Inspector
          {...{ hash, stretch, target, view, onView }}
          page={first}
          onClose={() => setTarget(undefined)}
        />
      )}
    </div>
  );
}

export function Table({ hash, stretch }: Props): JSX.Element {
  const objects = useContext(ObjectsContext);
  const [view, onView] = useState(AS_STORED);
  const id = JSON.stringify([hash, stretch, queryOf(view)]);
  return (
    <>
      {queryOf(view) && <ViewBar view={view} onView={onView} />}
      <Loading id={id} load={() => openRows(objects, hash, view, stretch)} keeps>
        {(rows) => <Opened {...{ hash, stretch, rows, view, onView }} />}
      </Loading>
    </>
  );
}
