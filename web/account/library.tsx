import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { DatasetSummary } from "../../functions/routes/dataset-schemas.ts";
import type { Me } from "../../functions/routes/me.ts";
import { timeText } from "../wording.ts";
import { datasetPage } from "./addresses.ts";
import { extentText } from "./extent-text.ts";
import { type Change, Resource } from "./resource.tsx";
import { Upload } from "./upload.tsx";

/** With more than this, there is a field to search them. */
const FEW = 8;

function Datasets({ me, datasets }: { me: Me; datasets: DatasetSummary[] }): JSX.Element {
  const [search, setSearch] = useState("");
  const shown = datasets.filter(({ name }) => name.toLowerCase().includes(search.toLowerCase()));
  return (
    <>
      {datasets.length > FEW && (
        <div class="row">
          <input
            type="search"
            aria-label="Search datasets"
            placeholder="Search"
            onInput={(event) => setSearch(event.currentTarget.value)}
          />
        </div>
      )}
      {shown.length < Math.min(1, datasets.length) && <p class="quiet">No name has that in it.</p>}
      <ul class="account-list">
        {shown.map(({ name, owner, newest }) => (
          <li key={`${owner} ${name}`}>
            <a href={datasetPage({ name, owner })}>
              <span>{name}</span>
              <span class="quiet">
                {extentText(newest)} · version {newest.version} · {timeText(newest.time)}
                {owner !== me.email && ` · from ${owner}`}
              </span>
            </a>
          </li>
        ))}
      </ul>
    </>
  );
}

export function Library({ me }: { me: Me }): JSX.Element {
  const page = (datasets: DatasetSummary[], change: Change) => (
    <>
      {datasets.length === 0 && (
        <p class="quiet">
          Nothing here yet. Add a file below, or end a workflow with <code>upload NAME</code>.
        </p>
      )}
      <Datasets me={me} datasets={datasets} />
      <h2>Add a dataset</h2>
      <Upload owner={me.email} change={change} />
    </>
  );
  const bin = (datasets: DatasetSummary[]) =>
    datasets.length > 0 && (
      <>
        <h2>Bin</h2>
        <p class="quiet">
          These still take room. Open one to restore it, or to delete it for good.
        </p>
        <Datasets me={me} datasets={datasets} />
      </>
    );
  return (
    <>
      <h1>Library</h1>
      <p>
        Datasets with all their versions. Any workflow reads one with <code>download NAME</code>.
      </p>
      <Resource<DatasetSummary[]> path="/library">{page}</Resource>
      <Resource<DatasetSummary[]> path="/library?bin=true">{bin}</Resource>
    </>
  );
}
