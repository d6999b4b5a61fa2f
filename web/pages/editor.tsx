import type { JSX } from "preact";
import { useCallback, useState } from "preact/hooks";
import { Tabs } from "../controls/tabs.tsx";
import { Bar } from "../editor/bar.tsx";
import { SessionContext, useSession } from "../editor/context.ts";
import { DropZone } from "../editor/files.tsx";
import { labelOf } from "../editor/forms/filled.ts";
import { Heading } from "../editor/heading.tsx";
import { GraphView } from "../editor/history/graph-view.tsx";
import { HistoryView } from "../editor/history/history-view.tsx";
import { reveal, startCell } from "../editor/notebook/actions.ts";
import { Notebook } from "../editor/notebook/notebook.tsx";
import { Palette } from "../editor/notebook/palette.tsx";
import { go, place, VIEWS } from "../editor/place.ts";
import { ScriptView } from "../editor/script/script-view.tsx";
import { Session } from "../editor/session/session.ts";
import { Loading } from "../loading.tsx";
import { Masthead } from "../notices.tsx";
import { ObjectsContext } from "../objects.ts";

function show(id: string): void {
  go({});
  reveal(id);
}

function Editor(): JSX.Element {
  const session = useSession();
  const { view = "notebook", revision } = place.value;
  const [adding, setAdding] = useState<{ after: string | null }>();
  const add = useCallback((after: string | null) => setAdding({ after }), []);
  const addLast = () => add(session.work.draft.value.entries.at(-1)?.id ?? null);
  return (
    <div class="editor" data-view={view}>
      <Heading />
      <main>
        <Tabs
          label="Views"
          tabs={VIEWS.map(labelOf)}
          chosen={VIEWS.indexOf(view)}
          onChoose={(index) => go({ view: VIEWS[index] })}
        />
        {view === "notebook" && <Notebook add={add} showScript={() => go({ view: "script" })} />}
        {view === "script" && <ScriptView />}
        {view === "graph" && <GraphView show={show} />}
        {view === "history" && <HistoryView revision={revision} />}
      </main>
      {session.canEdit && <Bar add={view === "notebook" ? addLast : undefined} show={show} />}
      {session.canEdit && <DropZone />}
      {adding && (
        <Palette
          onClose={() => setAdding(undefined)}
          onChoose={(content) => {
            setAdding(undefined);
            // Closing the palette gives the focus back, so the cell opens after that.
            setTimeout(() => startCell(session, adding.after, content));
          }}
        />
      )}
    </div>
  );
}

export function EditorPage(
  { workflow, branch }: { workflow: string; branch: string },
): JSX.Element {
  return (
    <div class="editor-page">
      <Masthead />
      <Loading id={workflow} load={() => Session.open(workflow, branch)}>
        {(session) => (
          <SessionContext.Provider value={session}>
            <ObjectsContext.Provider value={session.chain.objects}>
              <Editor />
            </ObjectsContext.Provider>
          </SessionContext.Provider>
        )}
      </Loading>
    </div>
  );
}
