import type { ComponentChildren, JSX } from "preact";
import { ApiError } from "./api.ts";
import { lazy } from "./lazy.tsx";
import { Message } from "./message.tsx";
import { TamperError } from "./objects.ts";

const SignIn = lazy(async () => (await import("./account/sign-in.tsx")).SignIn);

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
      <p>
        <Message text={error instanceof Error ? error.message : String(error)} />
      </p>
      {retry && <button type="button" onClick={retry}>Try again</button>}
    </div>
  );
}

export function Brand({ href }: { href?: string }): JSX.Element {
  return (
    <a class="brand" href={href}>
      <svg viewBox="0 0 24 24" aria-hidden="true">
        <path d="M10 5h4M7.5 12h8M5 19h14" />
      </svg>
      <span>Cairn</span>
    </a>
  );
}

/** A static site has no home to go to. */
export function Masthead(props: { isAlone?: boolean; children?: ComponentChildren }): JSX.Element {
  return (
    <header class="masthead no-print">
      <Brand href={props.isAlone ? undefined : "/"} />
      {props.children}
    </header>
  );
}
