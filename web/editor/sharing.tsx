import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import type { ShareSummary } from "../../functions/routes/shares.ts";
import { getJson, request, sendJson } from "../api.ts";
import { Loading } from "../loading.tsx";
import { Failure } from "../notices.tsx";
import { timeText } from "../wording.ts";
import type { Session } from "./session.ts";

function Link({ share, revoke }: { share: ShareSummary; revoke(): void }): JSX.Element {
  return (
    <li>
      <span class="quiet">
        {share.follow === null ? `As of ${timeText(share.createdAt)}` : "Follows changes"}
      </span>
      <div class="row">
        <input
          readOnly
          aria-label="Link"
          value={share.url}
          onFocus={(event) => event.currentTarget.select()}
        />
        <button type="button" onClick={revoke}>Revoke</button>
      </div>
    </li>
  );
}

export function Sharing({ session, branch }: { session: Session; branch: string }): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const [version, setVersion] = useState(0);
  const [error, setError] = useState<unknown>();
  const [isBusy, setBusy] = useState(false);
  const path = `/workflows/${session.workflow.id}/shares`;

  async function change(make: () => Promise<unknown>): Promise<void> {
    setBusy(true);
    setError(await make().then(() => undefined, (failure) => failure));
    setVersion((last) => last + 1);
    setBusy(false);
  }

  const share = (follow?: string) =>
    change(() => sendJson("POST", path, { visibility: "link", branch, follow }));
  const revoke = (id: string) => change(() => request(`${path}/${id}`, { method: "DELETE" }));

  async function open(): Promise<void> {
    if (await session.save()) {
      setVersion((last) => last + 1);
      dialog.current?.showModal();
    }
  }

  return (
    <>
      <button type="button" onClick={open}>Share</button>
      <dialog ref={dialog} aria-label="Share">
        <h2>Share</h2>
        <p>
          Anyone with the link can read the text, every output and <strong>every file</strong>{" "}
          of this workflow. They cannot change or run it, or see its history.
        </p>
        <div class="row">
          <button type="button" class="primary" disabled={isBusy} onClick={() => share()}>
            Link to this version
          </button>
          <button type="button" disabled={isBusy} onClick={() => share(branch)}>
            Link that follows changes
          </button>
        </div>
        {error !== undefined && <Failure error={error} />}
        {version > 0 && (
          <Loading
            id={String(version)}
            load={() => getJson<ShareSummary[]>(path)}
            keeps
          >
            {(shares) => (
              <ul class="links">
                {shares.map((one) => (
                  <Link
                    key={one.id}
                    share={one}
                    revoke={() => revoke(one.id)}
                  />
                ))}
              </ul>
            )}
          </Loading>
        )}
        <button type="button" class="plain" onClick={() => dialog.current?.close()}>Close</button>
      </dialog>
    </>
  );
}
