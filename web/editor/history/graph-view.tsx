/** Which cell reads which. The cells stay in their order, so it fits a phone however many they are. */
import type { JSX } from "preact";
import type { CellState } from "../../../functions/chain/states.ts";
import { isProse } from "../../cells/numbering.ts";
import { useSession } from "../context.ts";
import { statusText } from "../notebook/status.ts";

const ROW = 52;
const LANE = 16;
const MOST_LANES = 8;

type Node = { readonly index: number; readonly needs: readonly number[]; readonly lane: number };

/** `needs` are rows. A cell keeps its lane down to its last reader, which may take the lane over. */
function layOut(states: readonly CellState[]): Node[] {
  const indexes = states.flatMap((state, index) => isProse(state) ? [] : [index]);
  const needs = indexes.map((index) => states[index].needs.map((need) => indexes.indexOf(need)));
  const lastReader = indexes.map((_, row) => row);
  needs.forEach((rows, row) => rows.forEach((need) => lastReader[need] = row));
  const busyUntil: number[] = [];
  return indexes.map((index, row) => {
    const free = busyUntil.findIndex((until) => until <= row);
    const lane = free === -1 ? busyUntil.length : free;
    busyUntil[lane] = lastReader[row];
    return { index, needs: needs[row], lane };
  });
}

export function GraphView({ show }: { show(id: string): void }): JSX.Element {
  const { runs } = useSession();
  const states = runs.states.value;
  const nodes = layOut(states);
  if (nodes.length === 0) {
    return <p class="quiet">Add some cells, and this shows which of them reads which.</p>;
  }
  const lanes = Math.max(...nodes.map(({ lane }) => lane)) + 1;
  const step = LANE * Math.min(1, MOST_LANES / lanes);
  const xOf = (row: number) => LANE / 2 + step * nodes[row].lane;
  const yOf = (row: number) => ROW * (row + 0.5);
  const edge = (from: number, to: number) => {
    const bend = yOf(to) - ROW / 2;
    return `M${xOf(from)} ${yOf(from)}V${bend}Q${xOf(from)} ${yOf(to)} ${xOf(to)} ${yOf(to)}`;
  };
  return (
    <div class="dependencies">
      <svg width={LANE + step * (lanes - 1)} height={ROW * nodes.length} aria-hidden="true">
        {nodes.flatMap(({ needs }, row) =>
          needs.map((need) => <path key={`${need} ${row}`} d={edge(need, row)} />)
        )}
        {nodes.map(({ index }, row) => (
          <circle key={row} cx={xOf(row)} cy={yOf(row)} r={5} data-status={states[index].status} />
        ))}
      </svg>
      <ol>
        {nodes.map(({ index, needs }, row) => {
          const { id, cell } = states[index].entry;
          const reads = needs.length > 0 && `reads ${needs.map((need) => need + 1).join(", ")}`;
          return (
            <li key={id} style={{ height: `${ROW}px` }}>
              <button type="button" onClick={() => show(id)}>
                <code>{row + 1} {cell.text.replace(/^`+|`+$/g, "")}</code>
                <span class="quiet">
                  {[reads, statusText(runs, states, index)].filter(Boolean).join(" · ")}
                </span>
              </button>
            </li>
          );
        })}
      </ol>
    </div>
  );
}
