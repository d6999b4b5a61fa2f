import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { HookSummary } from "../../functions/routes/hooks.ts";
import type { OutputSummary } from "../../functions/routes/outputs.ts";
import type { WorkflowSummary } from "../../functions/routes/workflows.ts";
import { API, request, sendJson } from "../api.ts";
import { Sheet } from "../controls/sheet.tsx";
import { toast, toastError } from "../controls/toast.tsx";
import { timeText } from "../wording.ts";
import { Copyable, ShownOnce } from "./copyable.tsx";
import { Form } from "./form.tsx";
import { type Change, Resource } from "./resource.tsx";

type Props = { workflow: Pick<WorkflowSummary, "id" | "role">; branch: string };

/** Safe between a shell's double quotes too. */
const part = (text: string) => encodeURIComponent(text).replaceAll("!", "%21");

const curl = (rest: string) => `curl -H "Authorization: Bearer $TOKEN" ${rest}`;

function Outputs({ path, outputs }: { path: string; outputs: OutputSummary[] }): JSX.Element {
  if (outputs.length === 0) {
    return (
      <p class="quiet">
        Name a value with <code>store NAME</code>, and it gets an address here.
      </p>
    );
  }
  return (
    <>
      {outputs.map(({ name, kind }) => {
        const address = `${location.origin}${API}${path}/outputs/${part(name)}`;
        const format = kind === "table" ? "?format=csv" : "";
        return (
          <div key={name}>
            <p class="account-caption">
              {name} <span class="quiet">{kind ?? "not run yet"}</span>
            </p>
            <Copyable label={`Read ${name}`} text={curl(`-L "${address}${format}"`)} />
          </div>
        );
      })}
    </>
  );
}

function Hooks({ workflow, branch }: Props): JSX.Element {
  const [address, setAddress] = useState<string>();
  const path = `/workflows/${workflow.id}/hooks`;
  const revoke = (id: string, change: Change) =>
    change(request(`${path}/${id}`, { method: "DELETE" })).then(() => {
      setAddress(undefined);
      toast("Its address no longer works.");
    }, toastError);
  const create = async (change: Change) =>
    setAddress((await (await change(sendJson("POST", path, { branch }))).json()).url);
  return (
    <Resource<HookSummary[]> path={path}>
      {(hooks, change) => (
        <>
          <ul class="account-list">
            {hooks.map(({ id, branch, maker, usedAt }) => (
              <li key={id}>
                <div>
                  <span>Runs {branch} for {maker}</span>
                  <span class="quiet">
                    {usedAt ? `Last called ${timeText(usedAt)}` : "Never called"}
                  </span>
                </div>
                <button type="button" class="danger" onClick={() => revoke(id, change)}>
                  Revoke
                </button>
              </li>
            ))}
          </ul>
          {address && (
            <ShownOnce label="The webhook" text={address}>Send a POST to this address.</ShownOnce>
          )}
          <Form action="Make a webhook" isQuiet onSubmit={() => create(change)} />
        </>
      )}
    </Resource>
  );
}

export function AutomationSheet({ onClose, ...props }: Props & { onClose(): void }): JSX.Element {
  const { workflow, branch } = props;
  const path = `/workflows/${workflow.id}/branches/${part(branch)}`;
  return (
    <Sheet title="Automate" onClose={onClose}>
      <p class="quiet">
        Put <a href="/account/tokens">a token</a> in <code>$TOKEN</code>. The{" "}
        <a href="/account/api">API page</a> has every route.
      </p>
      <h3>Read an output</h3>
      <Resource<OutputSummary[]> path={`${path}/outputs`}>
        {(outputs) => <Outputs path={path} outputs={outputs} />}
      </Resource>
      {workflow.role !== "viewer" && (
        <>
          <h3>Run it</h3>
          <Copyable label="Run it" text={curl(`-X POST "${location.origin}${API}${path}/run"`)} />
          <p class="quiet">
            With{" "}
            <code>{`--json '{"set": {"NAME": 5}}'`}</code>, a parameter has another value for that
            run alone.
          </p>
        </>
      )}
      {workflow.role === "owner" && (
        <>
          <h3>Webhooks</h3>
          <p class="quiet">
            A webhook needs no token. It fetches and downloads anew, then runs every cell, effects
            too. It shows its caller no data.
          </p>
          <Hooks {...props} />
        </>
      )}
    </Sheet>
  );
}
