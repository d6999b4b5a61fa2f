import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { StorageSummary } from "../../functions/routes/me.ts";
import type { InvitationSummary, PersonSummary } from "../../functions/routes/people.ts";
import { request, sendJson } from "../api.ts";
import { Menu } from "../controls/menu.tsx";
import { Sheet } from "../controls/sheet.tsx";
import { toast, toastError } from "../controls/toast.tsx";
import { ShownOnce } from "./copyable.tsx";
import { dayText } from "./day-text.ts";
import { Check, Field, type Fields, Form } from "./form.tsx";
import { type Change, Resource } from "./resource.tsx";
import { Storage } from "./storage.tsx";

const GIGABYTE = 1e9;

/** A link that is to be passed on, and what to say about it. */
export type Handout = { url: string; note: string };

export async function invite(email: string, admin?: boolean): Promise<Handout> {
  const response = await sendJson("POST", "/invitations", { email, admin });
  const { url, expiresAt }: InvitationSummary = await response.json();
  return { url, note: `Send ${email} this link. It works once, until ${dayText(expiresAt)}.` };
}

async function signInLink({ id, name }: PersonSummary): Promise<Handout> {
  const { url } = await (await request(`/people/${id}/links`, { method: "POST" })).json();
  return {
    url,
    note: `This link signs ${name} in, once, within a day. They can then set a password.`,
  };
}

type Props = { person: PersonSummary; change: Change };

function Details({ person, change, onClose }: Props & { onClose(): void }): JSX.Element {
  const { id, name, email, admin, quotaBytes } = person;
  async function save(fields: Fields): Promise<void> {
    await change(sendJson("PATCH", `/people/${id}`, {
      name: fields("name"),
      email: fields("email"),
      admin: fields("admin") !== "",
      quotaBytes: fields("quota") === "" ? null : Math.round(Number(fields("quota")) * GIGABYTE),
    }));
    onClose();
  }
  const quota = quotaBytes === null ? "" : String(quotaBytes / GIGABYTE);
  return (
    <Sheet title={name} onClose={onClose}>
      <Form action="Save" onSubmit={save}>
        <Field label="Name">
          <input name="name" required maxLength={100} defaultValue={name} />
        </Field>
        <Field label="Email">
          <input name="email" type="email" required defaultValue={email} />
        </Field>
        <Field label="Quota in GB; empty for the usual one">
          <input name="quota" type="number" min={0} step="any" defaultValue={quota} />
        </Field>
        <Check name="admin" checked={admin} label="Administrator: an owner of everything here" />
      </Form>
      <h3>Storage</h3>
      <Resource<StorageSummary> path={`/people/${id}/storage`}>
        {(storage) => <Storage storage={storage} owner={email} />}
      </Resource>
    </Sheet>
  );
}

function Person({ person, change }: Props): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  const [handout, setHandout] = useState<Handout>();
  const { id, name, email, admin, suspended, isVerified, invitedUntil } = person;
  const isInvited = invitedUntil !== null;
  const hand = (work: Promise<Handout>) => change(work).then(setHandout, toastError);
  const setSuspended = (suspended: boolean) =>
    change(sendJson("PATCH", `/people/${id}`, { suspended }));
  const suspend = () =>
    setSuspended(true)
      .then(() => toast(`${name} is suspended.`, { undo: () => setSuspended(false) }), toastError);
  const withdraw = () =>
    change(request(`/invitations/${id}`, { method: "DELETE" }))
      .then(() => toast("The invitation is withdrawn."), toastError);
  const standing = [
    !isInvited && email,
    !isVerified && "address not confirmed",
    admin && "administrator",
    suspended && "suspended",
    isInvited && `invited until ${dayText(invitedUntil)}`,
  ];
  return (
    <li>
      <div>
        <span>{isInvited ? email : name}</span>
        <span class="quiet">{standing.filter(Boolean).join(" · ")}</span>
      </div>
      <Menu
        label={`Actions for ${email}`}
        items={[
          { label: "Details and storage", onSelect: () => setOpen(true) },
          isInvited ? { label: "Invite again", onSelect: () => hand(invite(email)) } : {
            label: "Make a sign-in link",
            disabled: suspended,
            onSelect: () => hand(signInLink(person)),
          },
          isInvited && { label: "Withdraw the invitation", danger: true, onSelect: withdraw },
          !isInvited && !suspended && { label: "Suspend", danger: true, onSelect: suspend },
          suspended &&
          { label: "End the suspension", onSelect: () => setSuspended(false).catch(toastError) },
        ]}
      />
      {handout && <ShownOnce label="The link" text={handout.url}>{handout.note}</ShownOnce>}
      {isOpen && <Details person={person} change={change} onClose={() => setOpen(false)} />}
    </li>
  );
}

export function People(): JSX.Element {
  const [handout, setHandout] = useState<Handout>();
  const page = (people: PersonSummary[], change: Change) => (
    <>
      <Form
        action="Invite"
        inRow
        onSubmit={async (fields, form) => {
          setHandout(await change(invite(fields("email"))));
          form.reset();
        }}
      >
        <input
          name="email"
          type="email"
          required
          aria-label="Email"
          placeholder="Email"
          autocomplete="off"
        />
      </Form>
      {handout && <ShownOnce label="The link" text={handout.url}>{handout.note}</ShownOnce>}
      <ul class="account-list">
        {people.map((person) => <Person key={person.id} person={person} change={change} />)}
      </ul>
    </>
  );
  return (
    <>
      <h1>People</h1>
      <p>Cairn sends no mail: inviting gives you a link to pass on.</p>
      <Resource<PersonSummary[]> path="/people">{page}</Resource>
    </>
  );
}
