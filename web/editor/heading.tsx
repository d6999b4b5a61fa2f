/** The top of the editor: the title, and all that concerns the workflow as a whole. */
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { sendJson } from "../api.ts";
import { Menu } from "../controls/menu.tsx";
import { Sheet } from "../controls/sheet.tsx";
import { toastError } from "../controls/toast.tsx";
import { lazy } from "../lazy.tsx";
import { LookSheet } from "../look-sheet.tsx";
import { applyLook } from "../look.ts";
import { Brand } from "../notices.tsx";
import { saveFile } from "../save.ts";
import { useSession } from "./context.ts";
import { FilesSheet } from "./files.tsx";
import { ShareSheet } from "./sharing.tsx";

const Slides = lazy(async () => (await import("../slides/slides.tsx")).Slides);
const Printout = lazy(async () => (await import("../print/printout.tsx")).Printout);
const Members = lazy(async () => (await import("../account/members.tsx")).MembersSheet);
const Automation = lazy(async () => (await import("../account/automation.tsx")).AutomationSheet);

type Layer = (onClose: () => void) => JSX.Element;

function RenameSheet({ onClose }: { onClose(): void }): JSX.Element {
  const { workflow } = useSession();
  const [title, setTitle] = useState(workflow.value.title);
  async function rename(): Promise<void> {
    await sendJson("PATCH", `/workflows/${workflow.value.id}`, { title });
    workflow.value = { ...workflow.value, title };
    onClose();
  }
  function submit(event: Event): void {
    event.preventDefault();
    rename().catch(toastError);
  }
  return (
    <Sheet title="Rename" onClose={onClose}>
      <form onSubmit={submit}>
        <label class="field">
          Title
          <input required value={title} onInput={(event) => setTitle(event.currentTarget.value)} />
        </label>
        <button type="submit" class="primary">Rename</button>
      </form>
    </Sheet>
  );
}

export function Heading(): JSX.Element {
  const session = useSession();
  const { branch, canEdit, work, runs } = session;
  const workflow = session.workflow.value;
  const { title } = workflow;
  const [layer, setLayer] = useState<Layer>();
  const open = (next: Layer) => setLayer(() => next);
  const item = (label: string, next: Layer) => ({ label, onSelect: () => open(next) });
  useEffect(() => {
    document.title = `${title} · Cairn`;
    applyLook(workflow);
  }, [workflow]);

  return (
    <header class="editor-head no-print">
      <Brand href="/" />
      <h1>
        {title}
        {branch !== "main" && <small>on {branch}</small>}
        {!canEdit && <small>read-only</small>}
      </h1>
      <button
        type="button"
        class="plain"
        onClick={() => open((close) => <FilesSheet onClose={close} />)}
      >
        Files
      </button>
      {workflow.role === "owner" && (
        <button
          type="button"
          class="plain"
          onClick={() => open((close) => <ShareSheet onClose={close} />)}
        >
          Share
        </button>
      )}
      <Menu
        label="Workflow actions"
        items={[
          item(
            "Slides",
            (close) => <Slides title={title} states={runs.states.value} onClose={close} />,
          ),
          item(
            "Print or save as PDF",
            (close) => <Printout title={title} states={runs.states.value} onClose={close} />,
          ),
          item("People", (close) => <Members workflow={workflow} onClose={close} />),
          item(
            "Automate",
            (close) => <Automation workflow={workflow} branch={branch} onClose={close} />,
          ),
          canEdit && item("Rename", (close) => <RenameSheet onClose={close} />),
          canEdit &&
          item("Colour and font", (close) => <LookSheet workflow={workflow} onClose={close} />),
          {
            label: "Download the script",
            onSelect: () => saveFile(`${title}.cairn`, work.text.value),
          },
        ]}
      />
      {layer?.(() => setLayer(undefined))}
    </header>
  );
}
