import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { SignInOptions } from "../../functions/routes/sign-in.ts";
import { sendJson } from "../api.ts";
import { Field, type Fields, Form, NewPassword } from "./form.tsx";
import { Resource } from "./resource.tsx";

/** By the codes with which a link or a provider sends the browser back. */
const FAILURES: Readonly<Record<string, string>> = {
  invalid_token: "That sign-in link was already used, or is too old.",
  signup_disabled: "Nobody here has that address. Ask an administrator for an invitation.",
  account_not_linked: "That address is not confirmed, by the provider or here. Use your password.",
  email_not_found: "The provider gave no email address.",
  access_denied: "You cancelled at the provider.",
  suspended: "This account is suspended. Ask an administrator.",
  invitation_expired: "Your invitation is too old. Ask an administrator for a new one.",
};

/** The page to be on afterwards: this one, unless it is only for getting in. */
function nextPath(): string {
  const { pathname, search } = location;
  return /^\/account\/(?:sign-in|invitation)$/.test(pathname) ? "/" : pathname + search;
}

export async function enter(path: string, body: object): Promise<void> {
  await sendJson("POST", path, body);
  nextPath() === location.pathname + location.search ? location.reload() : location.replace("/");
}

export function Providers({ providers }: Pick<SignInOptions, "providers">): JSX.Element {
  async function start(id: string): Promise<void> {
    const response = await sendJson("POST", `/sign-in/${id}`, { next: nextPath() });
    location.assign((await response.json()).url);
  }
  return (
    <>
      {providers.map(({ id, name }) => (
        <Form
          key={id}
          action={`Continue with ${name}`}
          isQuiet
          onSubmit={() => start(id)}
        />
      ))}
      {providers.length > 0 && <p class="account-or quiet">or</p>}
    </>
  );
}

export function NameField(): JSX.Element {
  return (
    <Field label="Your name">
      <input name="name" autocomplete="name" required maxLength={100} />
    </Field>
  );
}

function Ways({ providers, isSignUpOpen }: SignInOptions): JSX.Element {
  const [isNew, setNew] = useState(false);
  const submit = (fields: Fields) => {
    const body = { email: fields("email"), password: fields("password") };
    return isNew ? enter("/sign-up", { ...body, name: fields("name") }) : enter("/sign-in", body);
  };
  return (
    <>
      <Providers providers={providers} />
      <Form action={isNew ? "Make an account" : "Sign in"} onSubmit={submit}>
        {isNew && <NameField />}
        <Field label="Email">
          <input name="email" type="email" autocomplete="username" required />
        </Field>
        {isNew ? <NewPassword /> : (
          <Field label="Password">
            <input name="password" type="password" autocomplete="current-password" required />
          </Field>
        )}
      </Form>
      {isSignUpOpen && (
        <button type="button" class="plain" onClick={() => setNew(!isNew)}>
          {isNew ? "I have an account" : "I am new here"}
        </button>
      )}
    </>
  );
}

export function SignIn(): JSX.Element {
  const code = new URLSearchParams(location.search).get("error")?.toLowerCase();
  return (
    <section class="account-door">
      <h1>Sign in</h1>
      {code && (
        <p class="notice bad" role="alert">
          {Object.hasOwn(FAILURES, code) ? FAILURES[code] : "Signing in did not work. Try again."}
        </p>
      )}
      <Resource<SignInOptions> path="/sign-in">{(options) => <Ways {...options} />}</Resource>
      <p class="quiet">
        No password, or forgotten it? An administrator can make you a sign-in link. If the server is
        yours, run <code>cairn link</code> there.
      </p>
    </section>
  );
}
