/** Runs an example: on the sample, or on the user's file with the columns that they choose. */
import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import type { PageColumn } from "../../functions/chain/page.ts";
import { fetchAt, request } from "../api.ts";
import { Sheet } from "../controls/sheet.tsx";
import { type Example, loadLine, SAMPLE, scriptOf } from "./examples.ts";
import { addFile, columnsOf, create, open, saveAndRun, titled } from "./starting.ts";
import { FilePicker, useWork } from "./work.tsx";

type Read = { id: string; file: string; choices: string[][] };

/** The columns that would do for each need. The best come first: a later type is a last resort. */
function choicesFor({ needs }: Example, columns: readonly PageColumn[], file: string): string[][] {
  return needs.map(({ types, label }) => {
    const fitting = types.flatMap((type) => columns.filter((column) => column.type === type));
    if (fitting.length === 0) {
      const wanted = `a column of the type ${types[0]} (${label.toLowerCase()})`;
      throw new Error(`This example needs ${wanted}, and "${file}" has none. Try another.`);
    }
    return fitting.map(({ name }) => name);
  });
}

type Props = { example: Example; onClose(): void };

export function ExampleSheet({ example, onClose }: Props): JSX.Element {
  const { isBusy, notice, start } = useWork();
  const [read, setRead] = useState<Read>();
  const unfinished = useRef<string | undefined>(undefined);

  /** A workflow that holds only a file, which the user still has, is not left in the gallery. */
  function discard(): void {
    if (unfinished.current !== undefined) {
      request(`/workflows/${unfinished.current}`, { method: "DELETE" }).catch(() => {});
    }
    unfinished.current = undefined;
  }

  async function begin(file: File, tell: (doing: string) => void): Promise<string> {
    discard();
    const id = await create(titled(`${example.title}: ${file.name}`));
    unfinished.current = id;
    await addFile(id, file, tell);
    tell("Reading the file…");
    return id;
  }

  async function finish(id: string, script: string): Promise<void> {
    await saveAndRun(id, script);
    unfinished.current = undefined;
    open(id);
  }

  const onSample = () =>
    start("Getting the sample…", async (tell) => {
      const { sample, needs } = example;
      const name = sample?.file ?? SAMPLE;
      const file = new File([await (await fetchAt(`/samples/${name}`)).blob()], name);
      const script = sample
        ? await (await fetchAt(`/samples/${sample.workflow}`)).text()
        : scriptOf(example, name, needs.map((need) => need.sample));
      await finish(await begin(file, tell), script);
    });
  const onFile = (file: File) =>
    start("Uploading…", async (tell) => {
      const id = await begin(file, tell);
      const columns = await columnsOf(await saveAndRun(id, loadLine(file.name, example.verb)));
      if (example.needs.length === 0) {
        return finish(id, scriptOf(example, file.name, []));
      }
      setRead({ id, file: file.name, choices: choicesFor(example, columns, file.name) });
    });
  function onColumns(event: Event & { currentTarget: HTMLFormElement }, read: Read): void {
    event.preventDefault();
    const columns = [...event.currentTarget.querySelectorAll("select")]
      .map(({ selectedIndex }, at) => read.choices[at][selectedIndex]);
    start("Running…", () => finish(read.id, scriptOf(example, read.file, columns)));
  }
  function leave(): void {
    discard();
    onClose();
  }
  return (
    <Sheet title={example.title} onClose={leave}>
      <p>{example.summary}</p>
      {example.advice && <p class="quiet">{example.advice}</p>}
      {read === undefined
        ? (
          <div class="row">
            <FilePicker label="Use my own file" disabled={isBusy} onPick={onFile} />
            <button type="button" disabled={isBusy} onClick={onSample}>Use the sample</button>
          </div>
        )
        : (
          <form onSubmit={(event) => onColumns(event, read)}>
            {example.needs.map(({ label }, at) => (
              <label key={label} class="field">
                {label}
                <select>
                  {read.choices[at].map((name) => <option key={name}>{name}</option>)}
                </select>
              </label>
            ))}
            <button type="submit" class="primary" disabled={isBusy}>Run the example</button>
          </form>
        )}
      {notice}
    </Sheet>
  );
}
