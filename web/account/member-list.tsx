/** The members of a workflow or a dataset. */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Me } from "../../functions/routes/me.ts";
import type { MemberSummary } from "../../functions/routes/person-schemas.ts";
import { ApiError, request, sendJson } from "../api.ts";
import { Icon } from "../controls/icon.tsx";
import { toast, toastError } from "../controls/toast.tsx";
import { ShownOnce } from "./copyable.tsx";
import { type Fields, Form } from "./form.tsx";
import { type Handout, invite } from "./people.tsx";
import type { Change } from "./resource.tsx";

type Role = MemberSummary["role"];

type Props = {
  me: Me;
  members: readonly MemberSummary[];
  /** The roles that the user may give and take. */
  roles: readonly Role[];
  pathOf(email: string): string;
  /** Where the user goes on leaving. */
  exit: string;
  change: Change;
};

const LABELS = { viewer: "Viewer", editor: "Editor", owner: "Owner" } as const;

function options(roles: readonly Role[]): JSX.Element[] {
  return roles.map((role) => <option key={role} value={role}>{LABELS[role]}</option>);
}

function Member({ member, me, roles, pathOf, exit, change }: Props & { member: MemberSummary }) {
  const { name, email, role, isAccount, isInvited, isVerified } = member;
  const isMe = email === me.email;
  const mayChange = !isAccount && roles.includes(role);
  const give = (role: string) => change(sendJson("PUT", pathOf(email), { role }));
  async function remove(): Promise<void> {
    const removal = request(pathOf(email), { method: "DELETE" });
    if (isMe) {
      return removal.then(() => location.assign(exit));
    }
    await change(removal);
    toast(`${name} no longer has a role.`, { undo: () => give(role) });
  }
  const standing = [email, isInvited && "invited", !isVerified && "address not confirmed"];
  return (
    <li>
      <div>
        <span>{name}{isMe && " (you)"}</span>
        <span class="quiet">{standing.filter(Boolean).join(" · ")}</span>
      </div>
      {mayChange
        ? (
          <select
            aria-label={`Role of ${name}`}
            value={role}
            onChange={(event) => give(event.currentTarget.value).catch(toastError)}
          >
            {options(roles)}
          </select>
        )
        : <span class="quiet">{LABELS[role]}</span>}
      {(mayChange || (isMe && !isAccount)) && (
        <button
          type="button"
          class="icon"
          aria-label={isMe ? "Leave" : `Remove ${name}`}
          onClick={() => remove().catch(toastError)}
        >
          <Icon name="close" />
        </button>
      )}
    </li>
  );
}

export function MemberList(props: Props): JSX.Element {
  const { me, members, roles, pathOf, change } = props;
  const [stranger, setStranger] = useState<{ email: string; role: string }>();
  const [handout, setHandout] = useState<Handout>();
  const give = (email: string, role: string) => change(sendJson("PUT", pathOf(email), { role }));
  async function add(fields: Fields, form: HTMLFormElement): Promise<void> {
    const [email, role] = [fields("email"), fields("role")];
    setStranger(undefined);
    try {
      await give(email, role);
      form.reset();
    } catch (error) {
      if (!(me.admin && error instanceof ApiError && error.status === 422)) {
        throw error;
      }
      setStranger({ email, role });
    }
  }
  async function inviteStranger(email: string, role: string): Promise<void> {
    setHandout(await invite(email));
    setStranger(undefined);
    await give(email, role);
  }
  return (
    <>
      {roles.length > 0 && (
        <Form action="Add" inRow onSubmit={add}>
          <input
            name="email"
            type="email"
            required
            aria-label="Email"
            placeholder="Email"
            autocomplete="off"
          />
          <select name="role" aria-label="Role">{options(roles)}</select>
        </Form>
      )}
      {stranger && (
        <div class="notice" role="status">
          <p>{stranger.email} has no account here.</p>
          <Form
            action="Invite them"
            isQuiet
            onSubmit={() => inviteStranger(stranger.email, stranger.role)}
          />
        </div>
      )}
      {handout && <ShownOnce label="The link" text={handout.url}>{handout.note}</ShownOnce>}
      <ul class="account-list">
        {members.map((member) => <Member key={member.email} member={member} {...props} />)}
      </ul>
    </>
  );
}
