import type { JSX } from "preact";
import { Cell } from "../cells/cell.tsx";
import { Files } from "../editor/files.tsx";
import { Session } from "../editor/session.ts";
import { Sharing } from "../editor/sharing.tsx";
import { TextEditor } from "../editor/text-editor.tsx";
import { Loading } from "../loading.tsx";
import { Failure, Masthead } from "../notices.tsx";
import { ObjectsContext } from "../objects.ts";

type Props = { session: Session; branch: string };

function Cells({ session }: { session: Session }): JSX.Element {
  const states = session.states.value;
  const isBehind = session.parsed.value.problems.length > 0;
  const canRun = session.workflow.role !== "viewer" && !session.isRunning.value;
  return (
    <div class={isBehind ? "cells behind" : "cells"}>
      {isBehind && states.length > 0 && (
        <p class="message warning">
          Outdated: these are the cells as last saved. Mend the text first.
        </p>
      )}
      {states.length === 0 && <p class="quiet">Add a file, write a line or two, and press Run.</p>}
      {states.map(({ entry, status }, index) => (
        <Cell key={entry.id} states={states} index={index} activity={session.activityOf(index)}>
          {entry.frozen && status !== "done" && canRun && (
            <button
              type="button"
              class="plain"
              onClick={() => session.run(index)}
            >
              Run this
            </button>
          )}
        </Cell>
      ))}
    </div>
  );
}

function Actions({ session, branch }: Props): JSX.Element {
  const busy = session.busy.value;
  const hasProblems = session.parsed.value.problems.length > 0;
  const standing = session.isSaved.value ? "Saved" : "Not saved; kept on this device";
  const isRunning = session.isRunning.value ||
    session.states.value.some(({ status }) => status === "running");
  return (
    <div class="actions">
      {session.error.value !== undefined && <Failure error={session.error.value} />}
      <span class="quiet" role="status">{busy ?? standing}</span>
      {session.workflow.role === "owner" && <Sharing session={session} branch={branch} />}
      {isRunning ? <button type="button" onClick={() => session.cancel()}>Cancel</button> : (
        <button
          type="button"
          class="primary"
          disabled={busy !== undefined || hasProblems}
          onClick={() => session.run()}
        >
          Run
        </button>
      )}
    </div>
  );
}

function Editor({ session, branch }: Props): JSX.Element {
  return (
    <ObjectsContext.Provider value={session.objects}>
      <div class="editor">
        <div class="writing">
          <h1 class="title">{session.workflow.title}</h1>
          <Files session={session} />
          <TextEditor session={session} />
        </div>
        <Cells session={session} />
      </div>
      {session.workflow.role !== "viewer" && <Actions session={session} branch={branch} />}
    </ObjectsContext.Provider>
  );
}

export function EditorPage(
  { workflow, branch }: { workflow: string; branch: string },
): JSX.Element {
  async function open(): Promise<Session> {
    const session = await Session.open(workflow, branch);
    document.title = `${session.workflow.title} · Cairn`;
    return session;
  }
  return (
    <div class="wide">
      <Masthead />
      <main>
        <Loading id={workflow} load={open}>
          {(session) => <Editor session={session} branch={branch} />}
        </Loading>
      </main>
    </div>
  );
}
