import type { JSX } from "preact";
import type { Me, StorageSummary } from "../../functions/routes/me.ts";
import { request, sendJson } from "../api.ts";
import { toast, toastError } from "../controls/toast.tsx";
import { signOut } from "../sign-out.ts";
import { Field, type Fields, Form, NewPassword } from "./form.tsx";
import { type Change, Resource } from "./resource.tsx";
import { Storage } from "./storage.tsx";

type Props = { me: Me; change: Change };

function Password({ me, change }: Props): JSX.Element {
  async function set(fields: Fields, form: HTMLFormElement): Promise<void> {
    const body = { password: fields("password"), current: fields("current") || undefined };
    await change(sendJson("PUT", "/me/password", body));
    form.reset();
    toast("The password is set. Your other sessions have ended.");
  }
  if (!me.hasPassword && !me.isFresh) {
    return <p class="quiet">You have none. To set one, sign in again first, and come back here.</p>;
  }
  return (
    <Form action={me.hasPassword ? "Change password" : "Set password"} isQuiet onSubmit={set}>
      <input hidden type="email" autocomplete="username" readOnly value={me.email} />
      {!me.isFresh && (
        <Field label="Current password">
          <input name="current" type="password" autocomplete="current-password" required />
        </Field>
      )}
      <NewPassword label="New password" />
    </Form>
  );
}

export function Profile({ me, change }: Props): JSX.Element {
  async function rename(fields: Fields): Promise<void> {
    await change(sendJson("PATCH", "/me", { name: fields("name") }));
    toast("Your name is changed.");
  }
  const endOthers = () =>
    request("/me/sessions", { method: "DELETE" })
      .then(() => toast("Your other sessions have ended."), toastError);
  return (
    <>
      <h1>Account</h1>
      <p class="quiet">{me.email}{me.admin && " · administrator"}</p>
      <Form action="Rename" inRow isQuiet onSubmit={rename}>
        <input name="name" aria-label="Your name" required maxLength={100} defaultValue={me.name} />
      </Form>
      <h2>Storage</h2>
      <Resource<StorageSummary> path="/me/storage">
        {(storage) => <Storage storage={storage} owner={me.email} />}
      </Resource>
      <h2>Password</h2>
      <Password me={me} change={change} />
      <h2>Sessions</h2>
      <div class="row">
        <button type="button" onClick={() => signOut().catch(toastError)}>Sign out</button>
        <button type="button" onClick={endOthers}>Sign out everywhere else</button>
      </div>
    </>
  );
}
