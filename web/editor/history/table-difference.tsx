import type { JSX } from "preact";
import { counted } from "../../../functions/chain/counted.ts";
import type { Hash } from "../../../functions/chain/hash.ts";
import type {
  RowDifference,
  SampleRow,
  TableDifference,
} from "../../../functions/table/difference.ts";
import { getJson } from "../../api.ts";
import { Loading } from "../../loading.tsx";

function findingsOf({ heights, columns, rows }: TableDifference): string[] {
  const listed = (what: string, names: readonly string[]) =>
    names.length > 0 ? [`${counted(names.length, "column")} ${what}: ${names.join(", ")}`] : [];
  const counts = (["changed", "added", "removed"] as const)
    .flatMap((what) => rows?.[what] ? [`${counted(rows[what], "row")} ${what}`] : []);
  const findings = [
    ...heights.before === heights.after
      ? []
      : [`From ${counted(heights.before, "row")} to ${counted(heights.after, "row")}`],
    ...listed("added", columns.added),
    ...listed("removed", columns.removed),
    ...columns.retyped.map(({ name, before, after }) => `${name} was ${before}, and is ${after}`),
    ...counts,
    ...rows?.reordered ? ["The rows are in another order"] : [],
    ...rows || columns.shared.length === 0 ? [] : ["There are too many rows to compare"],
  ];
  return findings.length > 0 ? findings : ["Only caveats or the order of the columns differ"];
}

type LineProps = { row: SampleRow; other?: SampleRow; mark: "-" | "+" };

function Line({ row, other, mark }: LineProps): JSX.Element {
  return (
    <tr data-mark={mark}>
      <th scope="row">{mark === "-" ? "was" : "now"} {row.position + 1}</th>
      {row.values.map((value, at) => (
        <td
          key={at}
          class={typeof value === "number" ? "numeric" : undefined}
          data-differs={other && other.values[at] !== value ? "" : undefined}
        >
          {value === null ? <span class="missing">missing</span> : String(value)}
        </td>
      ))}
    </tr>
  );
}

function Samples({ columns, rows }: { columns: readonly string[]; rows: RowDifference }) {
  const total = rows.added + rows.removed + rows.changed;
  return (
    <>
      <div class="differences" tabIndex={0} role="group" aria-label="Rows that differ">
        <table>
          <thead>
            <tr>{["Row", ...columns].map((name, at) => <th key={at} scope="col">{name}</th>)}</tr>
          </thead>
          <tbody>
            {rows.samples.flatMap(({ before, after }, at) => [
              before && <Line key={`-${at}`} row={before} other={after} mark="-" />,
              after && <Line key={`+${at}`} row={after} other={before} mark="+" />,
            ])}
          </tbody>
        </table>
      </div>
      {total > rows.samples.length && (
        <p class="message">The first {rows.samples.length} are shown.</p>
      )}
    </>
  );
}

export function TablesCompared({ before, after }: { before: Hash; after: Hash }): JSX.Element {
  const path = `/tables/${before}/difference/${after}`;
  return (
    <Loading id={path} load={() => getJson<TableDifference>(path)}>
      {(difference) => (
        <>
          <p class="message">{findingsOf(difference).join(". ")}.</p>
          {difference.rows && difference.rows.samples.length > 0 && (
            <Samples columns={difference.columns.shared} rows={difference.rows} />
          )}
        </>
      )}
    </Loading>
  );
}
