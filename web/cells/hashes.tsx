import type { JSX } from "preact";
import type { CellState } from "../../functions/chain/states.ts";
import { Sheet } from "../controls/sheet.tsx";

export function HashList({ hashes }: { hashes: Record<string, string | undefined> }): JSX.Element {
  return (
    <dl class="hashes">
      {Object.entries(hashes).map(([name, hash]) =>
        hash && (
          <div key={name}>
            <dt>{name}</dt>
            <dd class="hash">{hash}</dd>
          </div>
        )
      )}
    </dl>
  );
}

export function HashesSheet(props: { state: CellState; onClose(): void }): JSX.Element {
  const { key, output, action } = props.state;
  const inputs = Object.entries(action?.inputs ?? {}).map(([role, hash]) => [`From ${role}`, hash]);
  return (
    <Sheet title="Hashes" onClose={props.onClose}>
      <p class="quiet">A key covers a cell's command and the content of its inputs.</p>
      <HashList hashes={{ Key: key, Output: output?.hash, ...Object.fromEntries(inputs) }} />
    </Sheet>
  );
}
