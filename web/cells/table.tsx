import type { JSX } from "preact";
import { useContext, useState } from "preact/hooks";
import type { ColumnEntry, TableManifest } from "../../functions/chain/artifacts.ts";
import { counted } from "../../functions/chain/counted.ts";
import type { Hash } from "../../functions/chain/hash.ts";
import { Loading } from "../loading.tsx";
import { ObjectsContext, type Row } from "../objects.ts";

const PAGE_ROWS = 8;
const SHOWN_CHARACTERS = 300;

/** Some consecutive rows of a table, such as one group's. */
export type Stretch = { readonly from: number; readonly rows: number };

const isNumeric = ({ type }: ColumnEntry) => type === "integer" || type === "number";

/** How many decimal places a page's numbers need, to four significant digits in the largest. */
function placesFor(values: readonly Row[string][]): number {
  const numbers = values.filter((value) => typeof value === "number");
  const largest = Math.max(...numbers.map(Math.abs));
  const most = Math.max(2, 3 - Math.floor(Math.log10(largest || 1)));
  const needed = numbers.map((value) =>
    value.toFixed(Math.min(most, 20)).replace(/^.*\.|0+$/g, "").length
  );
  return Math.max(0, ...needed);
}

function valueText(value: Exclude<Row[string], null>, column: ColumnEntry, places: number): string {
  if (typeof value === "number" && column.type === "number") {
    const text = value.toFixed(places);
    const isLost = value !== 0 && Number(text) === 0;
    return isLost || Math.abs(value) >= 1e15 ? value.toExponential(2) : text;
  }
  const text = String(value);
  if (column.type === "datetime") {
    return text.replace("T", " ").replace("Z", "");
  }
  return text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
}

function Grid({ columns, rows }: { columns: readonly ColumnEntry[]; rows: Row[] }): JSX.Element {
  const places = columns.map(({ name }) => placesFor(rows.map((row) => row[name])));
  return (
    <div class="grid" tabIndex={0} role="group" aria-label="Rows">
      <table>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column.name} scope="col" class={isNumeric(column) ? "numeric" : ""}>
                {column.name}
                <small>{column.type}</small>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={index}>
              {columns.map((column, at) => {
                const value = row[column.name];
                return (
                  <td key={column.name} class={isNumeric(column) ? "numeric" : column.type}>
                    {value === null
                      ? <span class="missing">missing</span>
                      : valueText(value, column, places[at])}
                  </td>
                );
              })}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function Pages(props: { hash: Hash; manifest: TableManifest; stretch?: Stretch }): JSX.Element {
  const { hash, manifest: { columns } } = props;
  const { from, rows } = props.stretch ?? { from: 0, rows: props.manifest.rows };
  const objects = useContext(ObjectsContext);
  const [start, setStart] = useState(0);
  const end = Math.min(rows, start + PAGE_ROWS);
  const isPaged = rows > PAGE_ROWS;
  return (
    <>
      <Loading id={String(start)} load={() => objects.rows(hash, from + start, end - start)} keeps>
        {(page) => <Grid columns={columns} rows={page} />}
      </Loading>
      <div class="pager">
        <span class="quiet">
          {isPaged && `${start + 1}–${end} of `}
          {counted(rows, "row")} · {counted(columns.length, "column")}
        </span>
        <a href={objects.address(`/tables/${hash}`, { format: "csv" })} download="table.csv">CSV</a>
        {isPaged && (
          <>
            <button
              type="button"
              aria-label="Previous rows"
              disabled={start === 0}
              onClick={() => setStart(start - PAGE_ROWS)}
            >
              ‹
            </button>
            <button
              type="button"
              aria-label="Next rows"
              disabled={end === rows}
              onClick={() => setStart(end)}
            >
              ›
            </button>
          </>
        )}
      </div>
    </>
  );
}

export function Table({ hash, stretch }: { hash: Hash; stretch?: Stretch }): JSX.Element {
  const objects = useContext(ObjectsContext);
  return (
    <Loading id={hash} load={() => objects.read(hash, "table")}>
      {(manifest) => <Pages hash={hash} manifest={manifest} stretch={stretch} />}
    </Loading>
  );
}
