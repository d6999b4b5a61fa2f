import type { JSX } from "preact";
import type { Entry } from "../../../functions/chain/draft.ts";
import { useSession } from "../context.ts";
import { settle } from "./actions.ts";

export function Conflict({ rival, contested }: { rival: Entry; contested: Entry }): JSX.Element {
  const session = useSession();
  const versionOf = (entry: Entry, label: string) => (
    <div class="version" role="group" aria-label={label}>
      <span class="quiet">{label}</span>
      <pre>{entry.cell.text}</pre>
      {session.canEdit && (
        <button
          type="button"
          onClick={() => settle(session, rival, contested, entry)}
        >
          Keep this one
        </button>
      )}
    </div>
  );
  return (
    <section class="notice conflict" id={`cell-${rival.id}`} aria-label="Conflict">
      <p>
        <strong>This cell was changed in two places at once.</strong>{" "}
        Both versions are kept until one is chosen.
      </p>
      {versionOf(rival, "Set aside")}
      {versionOf(contested, "In use")}
    </section>
  );
}
