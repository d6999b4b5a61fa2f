/** Runs a copy of a workflow on another file of the same shape. */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { BranchView } from "../../functions/routes/branches.ts";
import type { WorkflowSummary } from "../../functions/routes/workflows.ts";
import { quote } from "../../functions/script/scanner.ts";
import { getJson } from "../api.ts";
import { Sheet } from "../controls/sheet.tsx";
import { Loading } from "../loading.tsx";
import { Objects } from "../objects.ts";
import { addFile, duplicate, open, removeFile, saveAndRun, scriptIn } from "./starting.ts";
import { FilePicker, useWork } from "./work.tsx";

type Props = { workflow: WorkflowSummary; onClose(): void };

async function filesOf(id: string): Promise<string[]> {
  const view = await getJson<BranchView>(`/workflows/${id}/branches/main`);
  const objects = new Objects();
  objects.add(view.objects);
  return Object.keys((await objects.read(view.head, "revision")).files);
}

function Choice({ workflow, files }: { workflow: WorkflowSummary; files: string[] }): JSX.Element {
  const { isBusy, notice, start } = useWork();
  const [replaced, setReplaced] = useState(files[0]);
  const onPick = (file: File) =>
    start("Copying…", async (tell) => {
      const id = await duplicate(workflow.id, `${workflow.title}: ${file.name}`);
      const script = await scriptIn(id);
      // The file keeps its own name, which tells its format, unless the text cannot be made to fit.
      const isRenamed = script.includes(quote(replaced)) && !files.includes(file.name);
      await addFile(id, isRenamed ? file : new File([file], replaced), tell);
      if (isRenamed) {
        await removeFile(id, replaced);
      }
      tell("Running…");
      const name = quote(isRenamed ? file.name : replaced);
      await saveAndRun(id, script.replaceAll(quote(replaced), () => name));
      open(id);
    });
  return (
    <>
      <p>Your file goes into a copy of this workflow. It needs the columns that the cells use.</p>
      <label class="field">
        In place of
        <select onChange={(event) => setReplaced(files[event.currentTarget.selectedIndex])}>
          {files.map((name) => <option key={name}>{name}</option>)}
        </select>
      </label>
      <FilePicker label="Choose my file" disabled={isBusy} onPick={onPick} />
      {notice}
    </>
  );
}

export function RerunSheet({ workflow, onClose }: Props): JSX.Element {
  return (
    <Sheet title="Run on another file" onClose={onClose}>
      <Loading id={workflow.id} load={() => filesOf(workflow.id)}>
        {(files) =>
          files.length === 0
            ? <p>This workflow has no file to replace. Open it to add one.</p>
            : <Choice workflow={workflow} files={files} />}
      </Loading>
    </Sheet>
  );
}
