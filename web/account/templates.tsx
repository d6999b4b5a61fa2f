import type { JSX } from "preact";
import type { TextSummary } from "../../functions/routes/texts.ts";
import { request } from "../api.ts";
import { toast } from "../controls/toast.tsx";
import { Loading } from "../loading.tsx";
import { Field, type Fields, Form } from "./form.tsx";
import { type Change, Resource } from "./resource.tsx";

const pathOf = (name: string) => `/texts/${encodeURIComponent(name)}`;

function TextForm(
  { name, text, change }: { name?: string; text?: string; change: Change },
): JSX.Element {
  async function save(fields: Fields, form: HTMLFormElement): Promise<void> {
    const put = request(pathOf(name ?? fields("name")), { method: "PUT", body: fields("text") });
    const saved: TextSummary = await (await change(put)).json();
    toast(`Saved as [${saved.name}-v${saved.version}].`);
    if (name === undefined) {
      form.reset();
    }
  }
  return (
    <Form action={name === undefined ? "Add the template" : "Save a new version"} onSubmit={save}>
      {name === undefined && (
        <Field label="Name">
          <input name="name" required maxLength={100} autoCapitalize="off" placeholder="wet-days" />
        </Field>
      )}
      <Field label="Text">
        <textarea
          name="text"
          required
          rows={8}
          autoCapitalize="off"
          spellcheck={false}
          defaultValue={text}
        />
      </Field>
    </Form>
  );
}

/** The list with a form for a new one; or with a name, the form for that one. */
export function Templates({ name }: { name: string | null }): JSX.Element {
  const list = (texts: TextSummary[], change: Change) => (
    <>
      <h1>Templates</h1>
      <p>
        In a workflow, <code>[name]</code> stands for a template's text, and{" "}
        <code>apply [name]</code>{" "}
        runs it as a procedure. A workflow keeps the version that it was written with.
      </p>
      {texts.length === 0 && <p class="quiet">None yet. Add one below.</p>}
      <ul class="account-list">
        {texts.map((text) => (
          <li key={text.name}>
            <a href={`?name=${encodeURIComponent(text.name)}`}>{text.name}</a>
            <span class="quiet">version {text.version}</span>
          </li>
        ))}
      </ul>
      <TextForm change={change} />
    </>
  );
  const one = (name: string, change: Change) => (
    <>
      <h1>{name}</h1>
      <Loading id={name} load={async () => (await request(pathOf(name))).text()}>
        {(text) => <TextForm name={name} text={text} change={change} />}
      </Loading>
    </>
  );
  return (
    <Resource<TextSummary[]> path="/texts">
      {(texts, change) => name === null ? list(texts, change) : one(name, change)}
    </Resource>
  );
}
