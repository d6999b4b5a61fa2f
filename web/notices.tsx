import type { JSX } from "preact";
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

export function Masthead({ children }: { children?: JSX.Element | false }): JSX.Element {
  return (
    <header class="masthead">
      <a class="brand" href="/">Cairn</a>
      {children}
    </header>
  );
}
