import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import type { PublishedVersion } from "../../functions/routes/library.ts";
import { API, errorFrom, unreachable } from "../api.ts";
import { datasetPath } from "./addresses.ts";
import { Check, Field, type Fields, Form } from "./form.tsx";
import type { Change } from "./resource.tsx";

/** `fetch` does not tell how much it has sent. */
function send(
  path: string,
  file: File,
  tell: (fraction: number) => void,
): Promise<PublishedVersion> {
  return new Promise((resolve, reject) => {
    const transfer = new XMLHttpRequest();
    transfer.open("PUT", API + path);
    transfer.setRequestHeader("Content-Type", "application/octet-stream");
    transfer.upload.onprogress = ({ loaded, total }) => tell(loaded / total);
    transfer.onerror = () => reject(unreachable());
    transfer.onload = () =>
      transfer.status === 200
        ? resolve(JSON.parse(transfer.responseText))
        : reject(errorFrom(transfer.status, transfer.responseText));
    transfer.send(file);
  });
}

type Props = {
  owner: string;
  /** The dataset that gets a version. Without one, the user names a new one. */
  name?: string;
  change: Change;
};

/** Of several files, the first replaces or appends, and the others are appended to it. */
export function Upload({ owner, name, change }: Props): JSX.Element {
  const picker = useRef<HTMLInputElement>(null);
  const [suggested, setSuggested] = useState("");
  const [progress, setProgress] = useState<{ file: string; fraction: number }>();
  const [notes, setNotes] = useState<string[]>([]);
  async function upload(fields: Fields, form: HTMLFormElement): Promise<void> {
    const dataset = { owner, name: name ?? (fields("name").trim() || suggested) };
    setNotes([]);
    for (const [index, file] of [...picker.current?.files ?? []].entries()) {
      const path = datasetPath(dataset, "", {
        file: file.name,
        append: index > 0 || fields("change") === "append",
        overwrite: name !== undefined,
        options: fields("options"),
        raw: fields("raw") !== "",
      });
      const sending = send(path, file, (fraction) => setProgress({ file: file.name, fraction }));
      const { version, messages } = await change(sending).finally(() => setProgress(undefined));
      const said = messages.map(({ text }) => text).join(" ");
      setNotes((
        last,
      ) => [...last, `${file.name} is in version ${version} of ${dataset.name}. ${said}`]);
    }
    form.reset();
    setSuggested("");
  }
  const suggest = () =>
    setSuggested(picker.current?.files?.[0]?.name.replace(/(?<=.)\.\w+$/, "") ?? "");
  return (
    <>
      <Form action="Upload" onSubmit={upload}>
        <div class="account-fields">
          <Field label="File, or several to stack">
            <input ref={picker} type="file" multiple required onChange={suggest} />
          </Field>
          {name === undefined
            ? (
              <Field label="Name">
                <input name="name" maxLength={200} placeholder={suggested} />
              </Field>
            )
            : (
              <Field label="Its rows">
                <select name="change">
                  <option value="replace">Replace those that are there</option>
                  <option value="append">Go below those that are there</option>
                </select>
              </Field>
            )}
        </div>
        <details>
          <summary>How to read it</summary>
          <Field label="Options of load">
            <input
              name="options"
              placeholder="sheet=2 types=zip:text"
              autocapitalize="off"
              spellcheck={false}
            />
          </Field>
          <Check name="raw" label="Keep the file as it is, not as a table" />
        </details>
      </Form>
      {progress && (
        <label class="field">
          {progress.fraction < 1 ? "Sending" : "Reading"} {progress.file}…
          {progress.fraction < 1
            ? <progress class="account-gauge" value={progress.fraction} />
            : <progress key="reading" class="account-gauge" />}
        </label>
      )}
      <div role="status">{notes.map((note) => <p key={note} class="notice">{note}</p>)}</div>
    </>
  );
}
