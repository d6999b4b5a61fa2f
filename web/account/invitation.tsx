import type { JSX } from "preact";
import type { SignInOptions } from "../../functions/routes/sign-in.ts";
import { sendJson } from "../api.ts";
import { Loading } from "../loading.tsx";
import { Field, type Fields, Form, NewPassword } from "./form.tsx";
import { Resource } from "./resource.tsx";
import { enter, NameField, Providers } from "./sign-in.tsx";

type Invited = { email: string; invitedBy: string };

export function Invitation({ secret }: { secret: string }): JSX.Element {
  const read = async (): Promise<Invited> =>
    (await sendJson("POST", "/invitations/read", { secret })).json();
  const accept = (fields: Fields) =>
    enter("/invitations/accept", { secret, name: fields("name"), password: fields("password") });
  return (
    <section class="account-door">
      <h1>Join Cairn</h1>
      <Loading id={secret} load={read}>
        {({ email, invitedBy }) => (
          <>
            <p>{invitedBy} has invited you.</p>
            <Resource<SignInOptions> path="/sign-in">
              {({ providers }) => <Providers providers={providers} />}
            </Resource>
            <Form action="Join" onSubmit={accept}>
              <Field label="Email">
                <input type="email" autocomplete="username" readOnly value={email} />
              </Field>
              <NameField />
              <NewPassword />
            </Form>
          </>
        )}
      </Loading>
      <p class="quiet">
        Joined already? <a href="/account/sign-in">Sign in</a>.
      </p>
    </section>
  );
}
