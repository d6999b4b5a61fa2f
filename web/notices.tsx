import type { ComponentChildren, JSX } from "preact";
import { ApiError } from "./api.ts";
import { TamperError } from "./objects.ts";

export function Failure({ error, retry }: { error: unknown; retry?(): void }): JSX.Element {
  if (error instanceof ApiError && error.status === 401) {
    return <SignIn />;
  }
  return (
    <div class="notice bad" role="alert">
      {error instanceof TamperError && (
        <p>
          <strong>This failed its hash check, so it is not shown.</strong>{" "}
          It was damaged or tampered with; tell whoever runs this server.
        </p>
      )}
      <p>{error instanceof Error ? error.message : String(error)}</p>
      {retry && <button type="button" onClick={retry}>Try again</button>}
    </div>
  );
}

function SignIn(): JSX.Element {
  return (
    <section class="notice">
      <h2>Sign in</h2>
      <p>
        Open the link that the server printed when it started. For a new one, run{" "}
        <code>cairn link</code> where the server runs.
      </p>
    </section>
  );
}

/** A static site has no home to go to. */
export function Masthead(props: { isAlone?: boolean; children?: ComponentChildren }): JSX.Element {
  return (
    <header class="masthead no-print">
      <a class="brand" href={props.isAlone ? undefined : "/"}>
        <svg viewBox="0 0 24 24" aria-hidden="true">
          <path d="M10 5h4M7.5 12h8M5 19h14" />
        </svg>
        Cairn
      </a>
      {props.children}
    </header>
  );
}
