import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { DatasetView } from "../../functions/routes/dataset-schemas.ts";
import type { Me } from "../../functions/routes/me.ts";
import { quote } from "../../functions/script/scanner.ts";
import { request, sendJson } from "../api.ts";
import { Output } from "../cells/output.tsx";
import { toast, toastError } from "../controls/toast.tsx";
import { timeText } from "../wording.ts";
import { datasetPath } from "./addresses.ts";
import { Copyable } from "./copyable.tsx";
import { extentText } from "./extent-text.ts";
import { Field, type Fields, Form } from "./form.tsx";
import { MemberList } from "./member-list.tsx";
import { type Change, Resource } from "./resource.tsx";
import { Upload } from "./upload.tsx";

type Props = { me: Me; dataset: DatasetView; change: Change };

const ROLES_GIVEN = {
  viewer: [],
  editor: ["viewer", "editor"],
  owner: ["viewer", "editor", "owner"],
} as const;

function restore({ dataset, change }: Props): Promise<unknown> {
  return change(request(datasetPath(dataset, "/restore"), { method: "POST" }));
}

function Binned(props: Props): JSX.Element {
  const { dataset } = props;
  async function purge(fields: Fields): Promise<void> {
    if (fields("name").trim() !== dataset.name) {
      throw new Error("That is not its name. Nothing was deleted.");
    }
    await request(datasetPath(dataset, "", { purge: true }), { method: "DELETE" });
    location.replace("/account/library");
  }
  return (
    <>
      <p class="notice">It is in the bin. No cell can download it, and it still takes room.</p>
      <Form action="Restore" onSubmit={() => restore(props)} />
      {dataset.role === "owner" && (
        <>
          <h2>Delete for good</h2>
          <Form action="Delete every version" isQuiet onSubmit={purge}>
            <Field label="This cannot be undone, so type its name">
              <input name="name" required autocomplete="off" autocapitalize="off" />
            </Field>
          </Form>
        </>
      )}
    </>
  );
}

function Versions({ me, dataset }: Props): JSX.Element {
  const { name, owner, versions, newest } = dataset;
  const [chosen, setChosen] = useState<number>();
  const shown = versions.find(({ version }) => version === chosen) ?? newest;
  const script = `download ${quote(name)} version=${shown.version}` +
    (owner === me.email ? "" : ` owner=${owner}`);
  async function start(): Promise<void> {
    const response = await sendJson("POST", "/workflows", { title: name, script: `${script}\n` });
    location.assign(`/workflows/${(await response.json()).id}`);
  }
  return (
    <>
      <Output key={shown.hash} artifact={{ hash: shown.hash, kind: shown.kind }} />
      <Copyable label="The line that reads it" text={script} />
      <Form action="Start a workflow from it" onSubmit={start} />
      <h2>Versions</h2>
      <ul class="account-list">
        {versions.map((one) => (
          <li key={one.version}>
            <div>
              <span>
                Version {one.version} · {extentText(one)}
                {one.change === "append" && " · appended"}
              </span>
              <span class="quiet">{timeText(one.time)} · by {one.maker} · from {one.source}</span>
            </div>
            {one.version === shown.version ? <span class="quiet">Shown</span> : (
              <button
                type="button"
                aria-label={`Show version ${one.version}`}
                onClick={() => {
                  setChosen(one.version);
                  scrollTo({ top: 0 });
                }}
              >
                Show
              </button>
            )}
          </li>
        ))}
      </ul>
    </>
  );
}

function Live(props: Props): JSX.Element {
  const { me, dataset, change } = props;
  const { name, owner, role, members } = dataset;
  const bin = () =>
    change(request(datasetPath(dataset), { method: "DELETE" }))
      .then(() => toast(`“${name}” is in the bin.`, { undo: () => restore(props) }), toastError);
  return (
    <>
      <Versions {...props} />
      {role !== "viewer" && (
        <>
          <h2>Add a version</h2>
          <Upload owner={owner} name={name} change={change} />
        </>
      )}
      <h2>People</h2>
      <p class="quiet">A viewer downloads it. An editor also uploads, shares and deletes.</p>
      <MemberList
        me={me}
        members={members}
        roles={ROLES_GIVEN[role]}
        pathOf={(email) => datasetPath(dataset, `/members/${encodeURIComponent(email)}`)}
        exit="/account/library"
        change={change}
      />
      {role !== "viewer" && (
        <button type="button" class="danger" onClick={bin}>Move to the bin</button>
      )}
    </>
  );
}

export function Dataset({ me, name, owner }: { me: Me; name: string; owner: string }): JSX.Element {
  return (
    <>
      <h1>{name}</h1>
      <Resource<DatasetView> path={datasetPath({ name, owner })}>
        {(dataset, change) =>
          dataset.deletedAt === null
            ? <Live me={me} dataset={dataset} change={change} />
            : <Binned me={me} dataset={dataset} change={change} />}
      </Resource>
    </>
  );
}
