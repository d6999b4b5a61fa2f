import type { Artifact, CellState } from "./states.ts";

/** A name as it stands below the last cell. It has no artifact until its cell is done. */
export type NamedOutput = {
  readonly name: string;
  readonly state: CellState;
  readonly artifact?: Artifact;
};

/** What a workflow stores under names, in the order in which they were last given. */
export function namedOutputs(states: readonly CellState[]): NamedOutput[] {
  const named = new Map<string, NamedOutput>();
  for (const state of states.filter(({ entry }) => !entry.frozen)) {
    const { result, entry, output: passed } = state;
    for (const { name, input, output, optional, file } of entry.cell.writes) {
      const made = result && output !== undefined && Object.hasOwn(result.outputs, output)
        ? { hash: result.outputs[output], kind: result.kinds[output] }
        : undefined;
      if (name === undefined || file || (optional && result && !made)) {
        continue;
      }
      named.delete(name);
      if (input !== undefined || (output !== undefined && (made || !result))) {
        named.set(name, { name, state, artifact: input === undefined ? made : passed });
      }
    }
  }
  return [...named.values()];
}
