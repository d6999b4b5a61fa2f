import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Me } from "../../functions/routes/me.ts";
import type { TokenSummary } from "../../functions/routes/tokens.ts";
import type { WorkflowSummary } from "../../functions/routes/workflows.ts";
import { request, sendJson } from "../api.ts";
import { toast, toastError } from "../controls/toast.tsx";
import { ShownOnce } from "./copyable.tsx";
import { dayText } from "./day-text.ts";
import { Field, type Fields, Form } from "./form.tsx";
import { type Change, Resource } from "./resource.tsx";

type Props = { workflows: WorkflowSummary[]; change: Change };

function NewToken({ me, workflows, change }: Props & { me: Me }): JSX.Element {
  const [made, setMade] = useState<{ name: string; secret: string }>();
  async function create(fields: Fields, form: HTMLFormElement): Promise<void> {
    const response = await change(sendJson("POST", "/tokens", {
      name: fields("name"),
      role: fields("role"),
      workflow: fields("workflow") || null,
      days: Number(fields("days")) || null,
    }));
    setMade(await response.json());
    form.reset();
  }
  return (
    <>
      <Form action="Make a token" onSubmit={create}>
        <div class="account-fields">
          <Field label="What it is for">
            <input name="name" required maxLength={100} placeholder="Nightly report" />
          </Field>
          <Field label="It may">
            <select name="role">
              <option value="viewer">Read</option>
              <option value="editor">Read, edit and run</option>
              <option value="owner">Do all that an owner may</option>
              {me.admin && <option value="administrator">Administer this server</option>}
              {me.admin && <option value="runner">Serve as a runner, and nothing else</option>}
            </select>
          </Field>
          <Field label="It reaches">
            <select name="workflow">
              <option value="">All my workflows, and my library</option>
              {workflows.map(({ id, title }) => <option key={id} value={id}>{title}</option>)}
            </select>
          </Field>
          <Field label="It lasts">
            <select name="days">
              <option value="90">90 days</option>
              <option value="7">A week</option>
              <option value="365">A year</option>
              <option value="">Until it is revoked</option>
            </select>
          </Field>
        </div>
      </Form>
      {made && (
        <ShownOnce label="The token" text={made.secret}>
          This is “{made.name}”. Copy it now.
        </ShownOnce>
      )}
    </>
  );
}

function Token({ token, workflows, change }: Props & { token: TokenSummary }): JSX.Element {
  const { id, name, role, workflow, expiresAt, usedAt } = token;
  const isOver = expiresAt !== null && Date.parse(expiresAt) < Date.now();
  const title = workflows.find((one) => one.id === workflow)?.title ?? "one workflow";
  const facts = [
    workflow === null ? role : `${role} of ${title}`,
    expiresAt === null ? "no end" : `${isOver ? "expired" : "until"} ${dayText(expiresAt)}`,
    usedAt === null ? "never used" : `used ${dayText(usedAt)}`,
  ];
  const revoke = () =>
    change(request(`/tokens/${id}`, { method: "DELETE" }))
      .then(() => toast(`“${name}” no longer works.`), toastError);
  return (
    <li>
      <div>
        <span>{name}</span>
        <span class="quiet">{facts.join(" · ")}</span>
      </div>
      <button type="button" class="danger" aria-label={`Revoke ${name}`} onClick={revoke}>
        {isOver ? "Remove" : "Revoke"}
      </button>
    </li>
  );
}

export function Tokens({ me }: { me: Me }): JSX.Element {
  const page = (workflows: WorkflowSummary[], tokens: TokenSummary[], change: Change) => (
    <>
      <NewToken me={me} workflows={workflows} change={change} />
      <h2>Your tokens</h2>
      {tokens.length === 0 && <p class="quiet">None yet. Make one above.</p>}
      <ul class="account-list">
        {tokens.map((token) => (
          <Token key={token.id} token={token} workflows={workflows} change={change} />
        ))}
      </ul>
    </>
  );
  return (
    <>
      <h1>Tokens</h1>
      <p>
        A token lets a program use <a href="/account/api">the API</a>{" "}
        for you. Give it no more than it needs.
      </p>
      <Resource<WorkflowSummary[]> path="/workflows">
        {(workflows) => (
          <Resource<TokenSummary[]> path="/tokens">
            {(tokens, change) => page(workflows, tokens, change)}
          </Resource>
        )}
      </Resource>
    </>
  );
}
