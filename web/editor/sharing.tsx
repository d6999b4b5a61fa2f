import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { ShareSummary } from "../../functions/routes/shares.ts";
import { getJson, request, sendJson } from "../api.ts";
import { Sheet } from "../controls/sheet.tsx";
import { toast } from "../controls/toast.tsx";
import { Loading } from "../loading.tsx";
import { Failure } from "../notices.tsx";
import { timeText } from "../wording.ts";
import { useSession } from "./context.ts";

const MOST_NAMED = 5;

async function copy(url: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(url);
    toast("The link was copied.");
  } catch {
    toast("This browser would not copy it. Select the link, and copy it yourself.");
  }
}

function Link({ share, revoke }: { share: ShareSummary; revoke(): void }): JSX.Element {
  const { follow, createdAt, visibility, url } = share;
  return (
    <li>
      <span class="quiet">
        {follow === null ? `As of ${timeText(createdAt)}` : `Follows changes to ${follow}`}
        {visibility === "public" && ", public"}
      </span>
      <div class="row">
        <input
          readOnly
          aria-label="Link"
          value={url}
          onFocus={(event) => event.currentTarget.select()}
        />
        <button type="button" onClick={() => copy(url)}>Copy</button>
        <button type="button" class="danger" onClick={revoke}>Revoke</button>
      </div>
    </li>
  );
}

export function ShareSheet({ onClose }: { onClose(): void }): JSX.Element {
  const session = useSession();
  const { branch, work } = session;
  const [version, setVersion] = useState(0);
  const [error, setError] = useState<unknown>();
  const [isBusy, setBusy] = useState(false);
  const [isPublic, setPublic] = useState(false);
  const path = `/workflows/${session.workflow.value.id}/shares`;
  const files = Object.keys(work.draft.value.files);
  const others = files.length > MOST_NAMED ? ` and ${files.length - MOST_NAMED} more` : "";

  async function change(make: () => Promise<unknown>): Promise<void> {
    setBusy(true);
    setError(await make().then(() => undefined, (failure) => failure));
    setVersion((last) => last + 1);
    setBusy(false);
  }

  async function share(follow?: string): Promise<void> {
    await session.requireSaved();
    await sendJson("POST", path, { visibility: isPublic ? "public" : "link", branch, follow });
  }

  const revoke = (id: string) => change(() => request(`${path}/${id}`, { method: "DELETE" }));

  return (
    <Sheet title="Share" onClose={onClose}>
      <p>
        Anyone with the link can read every cell and every output, and{" "}
        <strong>download every source file in full</strong>
        {files.length > 0 && `: ${files.slice(0, MOST_NAMED).join(", ")}${others}`}. That includes
        rows and columns that the workflow leaves out. They cannot change or run it, or see its
        history.
      </p>
      <p class="quiet">Making a link first runs the cells that have not run, but for effects.</p>
      <label class="check">
        <input type="checkbox" checked={isPublic} onChange={() => setPublic(!isPublic)} />
        Public: faster for many visitors, but caches may keep copies after it is revoked
      </label>
      <div class="row">
        <button type="button" class="primary" disabled={isBusy} onClick={() => change(share)}>
          Link to this version
        </button>
        <button type="button" disabled={isBusy} onClick={() => change(() => share(branch))}>
          Link that follows changes
        </button>
      </div>
      {isBusy && <p class="loading" role="status">Working…</p>}
      {error !== undefined && <Failure error={error} />}
      <Loading id={String(version)} load={() => getJson<ShareSummary[]>(path)} keeps>
        {(shares) => (
          <ul class="share-links">
            {shares.map((one) => <Link key={one.id} share={one} revoke={() => revoke(one.id)} />)}
          </ul>
        )}
      </Loading>
    </Sheet>
  );
}
