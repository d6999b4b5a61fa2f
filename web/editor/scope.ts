/** What a cell can refer to: the table above it, the stored names and the files. */
import type { ColumnEntry } from "../../functions/chain/artifacts.ts";
import type { Files } from "../../functions/chain/objects.ts";
import type { PlainValue, TableProfile } from "../../functions/chain/page.ts";
import type { Artifact, CellState } from "../../functions/chain/states.ts";
import { quote } from "../../functions/script/scanner.ts";
import { getJson } from "../api.ts";
import type { Objects } from "../objects.ts";
import type { Session } from "./session/session.ts";

export type Column = Pick<ColumnEntry, "name" | "type">;

export type Scope = {
  readonly current?: Artifact;
  /** A name has no artifact until the cell that makes it has run. */
  readonly names: ReadonlyMap<string, Artifact | undefined>;
  readonly files: readonly string[];
};

const MOST_VALUES = 30;

/** The scope of a cell with this many above it. A frozen one also sees those of its own block. */
export function scopeAt(session: Session, position: number, isFrozen = false): Scope {
  const above = session.runs.states.value.slice(0, position);
  const block = isFrozen ? above.findLastIndex(({ entry }) => !entry.frozen) + 1 : above.length;
  const seen = above.filter(({ entry }, index) => !entry.frozen || index >= block);
  // While the cells above run again, what they last gave is the best guess at their columns.
  const lastOutput = (state: CellState) => session.runs.activityOf(state).outdated;
  return scopeBelow(seen, session.work.draft.value.files, lastOutput);
}

function scopeBelow(
  states: readonly CellState[],
  files: Files,
  lastOutput: (state: CellState) => Artifact | undefined,
): Scope {
  const names = new Map<string, Artifact | undefined>();
  const written: string[] = [];
  let current: Artifact | undefined;
  for (const state of states) {
    const { entry: { cell }, result } = state;
    for (const { name, output, input, file } of cell.writes) {
      if (name === undefined) {
        current = state.current ?? lastOutput(state) ?? current;
      } else if (file) {
        written.push(name);
      } else if (output !== undefined) {
        const hash = result?.outputs[output];
        names.set(name, result && hash ? { hash, kind: result.kinds[output] } : undefined);
      } else if (input !== undefined) {
        names.set(name, state.output ?? current);
      } else {
        names.delete(name);
      }
    }
  }
  return { current, names, files: [...new Set([...Object.keys(files), ...written])] };
}

/** The names that stand for single values, and so may be used in an expression. */
export function parametersIn({ names }: Scope): string[] {
  return [...names].filter(([, artifact]) => artifact?.kind === "value").map(([name]) => name);
}

/** None if it is no table, or cannot be read: a picker then lets the name be typed. */
export async function columnsOf(objects: Objects, table?: Artifact): Promise<readonly Column[]> {
  if (table?.kind !== "table") {
    return [];
  }
  return await objects.read(table.hash, "table").then(({ columns }) => columns, () => []);
}

/** A column's commonest values, or those of them that contain a text. */
export async function valuesOf(
  table: Artifact | undefined,
  column: string,
  search = "",
): Promise<PlainValue[]> {
  if (table?.kind !== "table" || column === "") {
    return [];
  }
  const query = new URLSearchParams({ columns: quote(column), top: String(MOST_VALUES) });
  if (search !== "") {
    query.set("search", search);
  }
  return await getJson<TableProfile>(`/tables/${table.hash}/profile?${query}`)
    .then(({ columns }) => columns[0].top.map(({ value }) => value), () => []);
}
