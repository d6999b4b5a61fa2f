/** A workflow's files, and the three ways to add one: picking, dropping and pasting. */
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Icon } from "../controls/icon.tsx";
import { Sheet } from "../controls/sheet.tsx";
import { toast } from "../controls/toast.tsx";
import { Failure } from "../notices.tsx";
import { sizeText } from "../wording.ts";
import { useSession } from "./context.ts";
import { AS_TYPED } from "./forms/pickers.tsx";
import { addFiles, pastedFile, uploads } from "./uploads.ts";

type PickerProps = { isPrimary?: boolean; onPick?(): void };

export function FilePicker({ isPrimary, onPick }: PickerProps): JSX.Element {
  const session = useSession();
  function add(input: HTMLInputElement): void {
    addFiles(session, [...input.files ?? []]);
    // So that choosing the same file again, after changing it, counts as a change.
    input.value = "";
    onPick?.();
  }
  return (
    <label class={isPrimary ? "button primary" : "button"}>
      Add a file
      <input type="file" multiple onChange={(event) => add(event.currentTarget)} />
    </label>
  );
}

/** Takes files that are dropped or pasted anywhere on the page, and a table pasted outside a field. */
export function DropZone(): JSX.Element | null {
  const session = useSession();
  const [isOver, setOver] = useState(false);
  useEffect(() => {
    const controller = new AbortController();
    const options = { signal: controller.signal, capture: true };
    function take(event: Event, files: readonly File[]): void {
      if (files.length > 0) {
        event.preventDefault();
        event.stopPropagation();
        addFiles(session, files);
      }
    }
    addEventListener("dragover", (event) => {
      if (event.dataTransfer?.types.includes("Files")) {
        event.preventDefault();
        setOver(true);
      }
    }, options);
    // Leaving would drop an upload without a word.
    addEventListener("beforeunload", (event) => {
      if (uploads.value.some(({ error }) => error === undefined)) {
        event.preventDefault();
      }
    }, options);
    addEventListener("dragleave", (event) => event.relatedTarget || setOver(false), options);
    addEventListener("drop", (event) => {
      setOver(false);
      take(event, [...event.dataTransfer?.files ?? []]);
    }, options);
    addEventListener("paste", (event) => {
      const { target, clipboardData } = event;
      const text = clipboardData?.getData("text/plain") ?? "";
      const isInField = target instanceof Element && target.closest("input, textarea, .cm-editor");
      // A spreadsheet puts a picture of the cells on the clipboard too.
      if (/[\t,;][^]*\n./.test(text)) {
        take(event, isInField ? [] : [pastedFile(session, text)]);
      } else {
        take(event, isInField && text !== "" ? [] : [...clipboardData?.files ?? []]);
      }
    }, options);
    return () => controller.abort();
  }, []);
  return isOver ? <div class="drop-zone">Drop to add to this workflow</div> : null;
}

export function Uploads(): JSX.Element {
  const session = useSession();
  return (
    <>
      {uploads.value.map(({ file, fraction, error, cancel }) => (
        <div key={file.name} class="upload">
          <span>
            {file.name} <span class="quiet">{sizeText(file.size)}</span>
          </span>
          {error === undefined && (
            <progress aria-label={`Uploading ${file.name}`} value={fraction} />
          )}
          <button type="button" class="plain" onClick={cancel}>Cancel</button>
          {error !== undefined && <Failure error={error} retry={() => addFiles(session, [file])} />}
        </div>
      ))}
    </>
  );
}

export function FilesSheet({ onClose }: { onClose(): void }): JSX.Element {
  const session = useSession();
  const { work, canEdit } = session;
  const files = Object.entries(work.draft.value.files);
  const [pasted, setPasted] = useState("");
  function remove(name: string): void {
    work.edit([{ op: "remove-file", name }]);
    toast(`${name} was removed.`, { undo: work.undoer() });
  }
  function addPasted(): void {
    addFiles(session, [pastedFile(session, pasted)]);
    onClose();
  }
  return (
    <Sheet title="Files" onClose={onClose}>
      {files.length === 0 && <p class="quiet">This workflow has no files yet.</p>}
      <ul class="entries">
        {files.map(([name, { hash, size }]) => (
          <li key={name}>
            <a href={session.chain.objects.address(`/objects/${hash}`)} download={name}>{name}</a>
            <span class="quiet">{sizeText(size)}</span>
            {canEdit && (
              <button
                type="button"
                class="icon"
                aria-label={`Remove ${name}`}
                onClick={() => remove(name)}
              >
                <Icon name="close" />
              </button>
            )}
          </li>
        ))}
      </ul>
      {canEdit && (
        <>
          <FilePicker isPrimary onPick={onClose} />
          <label class="field">
            Or paste a table
            <textarea
              rows={3}
              {...AS_TYPED}
              value={pasted}
              onInput={(event) => setPasted(event.currentTarget.value)}
            />
          </label>
          <button type="button" disabled={pasted.trim() === ""} onClick={addPasted}>
            Add the pasted table
          </button>
        </>
      )}
    </Sheet>
  );
}
