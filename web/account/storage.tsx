import type { JSX } from "preact";
import type { StorageSummary } from "../../functions/routes/me.ts";
import { sizeText } from "../wording.ts";
import { datasetPage } from "./addresses.ts";

const MOST_LISTED = 8;

/** What an account stores, against its quota. `owner` is its address. */
export function Storage(
  { storage, owner }: { storage: StorageSummary; owner: string },
): JSX.Element {
  const { usedBytes, quotaBytes, holders } = storage;
  const list = (some: typeof holders) => (
    <ul class="account-list">
      {some.map(({ kind, id, name, bytes }) => (
        <li key={id}>
          <a href={kind === "workflow" ? `/workflows/${id}` : datasetPage({ name, owner })}>
            <span>{name}</span>
            <span class="quiet">{kind === "workflow" ? "Workflow" : "Dataset"}</span>
          </a>
          <span class="account-figure">{sizeText(bytes)}</span>
        </li>
      ))}
    </ul>
  );
  return (
    <>
      <p>
        {sizeText(usedBytes)}{" "}
        {quotaBytes === null ? "used, with no limit" : `of ${sizeText(quotaBytes)} used`}.
      </p>
      {quotaBytes !== null && (
        <progress
          class="account-gauge"
          aria-label="Storage used"
          value={usedBytes}
          max={quotaBytes || 1}
        />
      )}
      {quotaBytes !== null && usedBytes >= quotaBytes && (
        <p class="notice bad">
          It is full: text is still saved, but no file is added and no cell runs. Delete a workflow,
          empty the library's bin, or ask an administrator for more room.
        </p>
      )}
      {list(holders.slice(0, MOST_LISTED))}
      {holders.length > MOST_LISTED && (
        <details>
          <summary>{holders.length - MOST_LISTED} smaller ones</summary>
          {list(holders.slice(MOST_LISTED))}
        </details>
      )}
    </>
  );
}
