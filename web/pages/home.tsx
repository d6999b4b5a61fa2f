import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { WorkflowSummary } from "../../functions/routes/workflows.ts";
import { getJson, sendJson } from "../api.ts";
import { Loading } from "../loading.tsx";
import { Failure, Masthead } from "../notices.tsx";
import { timeText } from "../wording.ts";

async function signOut(): Promise<void> {
  const headers = { "Content-Type": "application/json" };
  await fetch("/api/auth/sign-out", { method: "POST", headers, body: "{}" });
  location.assign("/");
}

function NewWorkflow(): JSX.Element {
  const [title, setTitle] = useState("");
  const [error, setError] = useState<unknown>();
  async function create(event: Event): Promise<void> {
    event.preventDefault();
    try {
      const response = await sendJson("POST", "/workflows", { title: title.trim() || "Untitled" });
      location.assign(`/workflows/${(await response.json()).id}`);
    } catch (failure) {
      setError(failure);
    }
  }
  return (
    <form class="row" onSubmit={create}>
      <input
        aria-label="Title of a new workflow"
        placeholder="Title"
        maxLength={200}
        value={title}
        onInput={(event) => setTitle(event.currentTarget.value)}
      />
      <button type="submit" class="primary">New workflow</button>
      {error !== undefined && <Failure error={error} />}
    </form>
  );
}

function Workflows({ workflows }: { workflows: WorkflowSummary[] }): JSX.Element {
  return (
    <>
      <h1>Workflows</h1>
      <NewWorkflow />
      {workflows.length === 0 && <p class="quiet">None yet. Give one a title to start.</p>}
      <ul class="listing">
        {workflows.map(({ id, title, updatedAt }) => (
          <li key={id}>
            <a href={`/workflows/${id}`}>
              <strong>{title}</strong>
              <span class="quiet">{timeText(updatedAt)}</span>
            </a>
          </li>
        ))}
      </ul>
      <button type="button" class="plain" onClick={signOut}>Sign out</button>
    </>
  );
}

export function HomePage({ isLinkSpent }: { isLinkSpent: boolean }): JSX.Element {
  return (
    <>
      <Masthead />
      <main>
        {isLinkSpent && (
          <p class="notice bad">
            That sign-in link was already used, or is too old.
          </p>
        )}
        <Loading id="workflows" load={() => getJson<WorkflowSummary[]>("/workflows")}>
          {(workflows) => <Workflows workflows={workflows} />}
        </Loading>
      </main>
    </>
  );
}
