/** What a pinned cell should say of itself: how old its result is, and whether there is a newer. */
import type { JSX } from "preact";
import type { Entry } from "../../../functions/chain/draft.ts";
import type { NewerPin } from "../../../functions/execute/texts.ts";
import { parseCell } from "../../../functions/script/parse.ts";
import { LibraryNote } from "../../account/library-note.tsx";
import { getJson } from "../../api.ts";
import { ageText } from "../../wording.ts";
import { useSession } from "../context.ts";
import { useLoaded } from "../use-loaded.ts";
import { refresh } from "./actions.ts";

function NewerText({ entry: { id, cell } }: { entry: Entry }): JSX.Element | null {
  const { path, work, sync, signatures } = useSession();
  const isSaved = sync.base.value.draft.entries.some((entry) => entry.cell.text === cell.text);
  const look = async () => ({ of: cell.text, pins: await getJson<NewerPin[]>(`${path}/newer`) });
  const found = useLoaded(look, [cell.text, isSaved]);
  const newer = isSaved && found?.of === cell.text && found.pins.find((pin) => pin.id === id);
  if (!newer) {
    return null;
  }
  const update = () => work.edit([{ op: "update", id, cell: parseCell(newer.text, signatures) }]);
  return (
    <div class="notice no-print">
      <p>{newer.notice}</p>
      <button type="button" onClick={update}>Use the newer version</button>
    </div>
  );
}

export function CellNotes({ entry, isDone }: { entry: Entry; isDone: boolean }): JSX.Element {
  const session = useSession();
  const { id, cell } = entry;
  const fetched = session.runs.fetched.value.get(id);
  const namesText = cell.templates !== undefined || cell.command === "call";
  return (
    <>
      {isDone && fetched && (
        <p class="message">
          {cell.command === "prompt" ? "Answered" : cell.turn ? "Ran" : "Fetched"}{" "}
          <time dateTime={fetched}>{ageText(fetched)}</time>.
        </p>
      )}
      {namesText && session.canEdit && <NewerText entry={entry} />}
      {cell.command === "download" && (
        <LibraryNote
          workflow={session.workflow.value}
          branch={session.branch}
          cell={cell}
          onUpdate={() => refresh(session, entry)}
        />
      )}
    </>
  );
}
