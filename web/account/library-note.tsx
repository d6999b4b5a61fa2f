import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Cell } from "../../functions/chain/objects.ts";
import type { NewerVersion } from "../../functions/routes/downloads.ts";
import { getJson } from "../api.ts";
import { timeText } from "../wording.ts";

type Props = {
  workflow: { id: string; role: string };
  branch: string;
  cell: Cell;
  onUpdate(): void;
};

/** Says when the dataset of a `download` cell has moved on. It looks again on coming back to the tab. */
export function LibraryNote({ workflow, branch, cell, onUpdate }: Props): JSX.Element | null {
  const [found, setFound] = useState<NewerVersion[]>([]);
  const path = `/workflows/${workflow.id}/branches/${encodeURIComponent(branch)}/downloads`;
  useEffect(() => {
    // Offline there is nothing to say: the cell's text names the version that it shows.
    const look = () => void getJson<NewerVersion[]>(path).then(setFound, () => {});
    if (cell.args.version !== undefined) {
      look();
      addEventListener("focus", look);
      return () => removeEventListener("focus", look);
    }
  }, [path, cell.text]);
  const newer = found.find(({ text }) => text === cell.text);
  return newer === undefined ? null : (
    <div class="notice no-print" role="status">
      <p>
        This is version {newer.version}. Version {newer.newest} is newer, from{" "}
        {timeText(newer.time)}.
      </p>
      {workflow.role !== "viewer" && (
        <button type="button" onClick={onUpdate}>Use version {newer.newest}</button>
      )}
    </div>
  );
}
