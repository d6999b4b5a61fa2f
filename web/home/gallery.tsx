import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { WorkflowSummary } from "../../functions/routes/workflows.ts";
import { getJson } from "../api.ts";
import { Icon } from "../controls/icon.tsx";
import { Card } from "./card.tsx";
import { ExampleSheet } from "./example-sheet.tsx";
import { type Example, EXAMPLES } from "./examples.ts";
import { create, open } from "./starting.ts";
import { TextSheet } from "./text-sheet.tsx";

/** Everything that is not archived, one folder of it, or the archive. */
type Shelf = { readonly folder?: string; readonly isArchive?: true };

const CARDS_A_STEP = 60;

export function listWorkflows(): Promise<WorkflowSummary[]> {
  return getJson("/workflows");
}

const folded = (text: string) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

/** A search of everything looks in the archive too, and lists it last. */
function found(all: WorkflowSummary[], shelf: Shelf, search: string): WorkflowSummary[] {
  const words = folded(search).split(/\s+/).filter((word) => word !== "");
  const isOnShelf = ({ folder, archived }: WorkflowSummary) =>
    shelf.isArchive
      ? archived
      : (!archived || words.length > 0) && (shelf.folder ?? folder) === folder;
  return all.filter(isOnShelf)
    .filter(({ title, folder }) =>
      words.every((word) => folded(`${title} ${folder}`).includes(word))
    )
    .sort((one, other) => Number(one.archived) - Number(other.archived));
}

function Examples(): JSX.Element {
  const [chosen, choose] = useState<Example>();
  return (
    <section>
      <h2>Examples</h2>
      <p class="quiet">Run one on the sample, or on a file of your own.</p>
      <ul class="cards">
        {EXAMPLES.map((example) => (
          <li key={example.title} class="card example">
            <button type="button" onClick={() => choose(example)}>
              <strong>{example.title}</strong>
              <span class="quiet">{example.summary}</span>
            </button>
          </li>
        ))}
      </ul>
      {chosen && <ExampleSheet example={chosen} onClose={() => choose(undefined)} />}
    </section>
  );
}

export function Gallery({ first }: { first: WorkflowSummary[] }): JSX.Element {
  const [all, setAll] = useState(first);
  const [search, setSearch] = useState("");
  const [wanted, setShelf] = useState<Shelf>({});
  const [count, setCount] = useState(CARDS_A_STEP);
  const [isCreating, setCreating] = useState(false);
  const refresh = async () => setAll(await listWorkflows());
  const folders = [...new Set(all.filter((one) => !one.archived).map((one) => one.folder))]
    .filter((folder) => folder !== "").sort((one, other) => one.localeCompare(other));
  const shelves: (Shelf & { label: string })[] = [
    { label: "All" },
    ...folders.map((folder) => ({ label: folder, folder })),
    ...all.some((one) => one.archived) ? [{ label: "Archive", isArchive: true } as const] : [],
  ];
  const shelf =
    shelves.find(({ folder, isArchive }) =>
      folder === wanted.folder && isArchive === wanted.isArchive
    ) ?? shelves[0];
  const shown = found(all, shelf, search);
  const empty = search.trim() !== ""
    ? "No title or folder has those words. Try fewer."
    : all.length > 0
    ? "All are in the archive."
    : "None yet. Start a new one, or try an example.";
  return (
    <>
      <div class="gallery-head">
        <h1>Workflows</h1>
        <button type="button" class="primary" onClick={() => setCreating(true)}>
          <Icon name="plus" />New workflow
        </button>
      </div>
      {all.length > 0 && (
        <input
          type="search"
          class="search"
          aria-label="Search workflows"
          placeholder="Search"
          value={search}
          onInput={(event) => setSearch(event.currentTarget.value)}
        />
      )}
      {shelves.length > 1 && (
        <div class="choices" role="group" aria-label="Folders">
          {shelves.map((one, index) => (
            <button
              key={index}
              type="button"
              class="chip"
              aria-pressed={one === shelf}
              onClick={() => setShelf(one)}
            >
              {one.label}
            </button>
          ))}
        </div>
      )}
      {shown.length === 0 && <p class="quiet" role="status">{empty}</p>}
      <ul class="cards" aria-label="Workflows">
        {shown.slice(0, count).map((workflow) => (
          <Card key={workflow.id} {...{ workflow, folders, refresh }} />
        ))}
      </ul>
      {shown.length > count && (
        <button type="button" onClick={() => setCount(count + CARDS_A_STEP)}>Show more</button>
      )}
      <Examples />
      {isCreating && (
        <TextSheet
          {...{ title: "New workflow", label: "Title", action: "Create" }}
          longest={200}
          onSubmit={async (title) => open(await create(title, "", shelf.folder))}
          onClose={() => setCreating(false)}
        />
      )}
    </>
  );
}
