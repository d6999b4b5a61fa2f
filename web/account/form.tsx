/** Forms that say when they are busy, and why they failed. */
import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { Message } from "../message.tsx";

/** What was entered under a field's name; empty if nothing was. */
export type Fields = (name: string) => string;

type Props = {
  /** What its button says. */
  action: string;
  onSubmit(fields: Fields, form: HTMLFormElement): Promise<unknown>;
  /** Its fields and its button stand side by side. */
  inRow?: boolean;
  isQuiet?: boolean;
  children?: ComponentChildren;
};

export function Form({ action, onSubmit, inRow, isQuiet, children }: Props): JSX.Element {
  const [isBusy, setBusy] = useState(false);
  const [failure, setFailure] = useState<string>();
  async function submit(event: Event & { currentTarget: HTMLFormElement }): Promise<void> {
    event.preventDefault();
    const form = event.currentTarget;
    const data = new FormData(form);
    setBusy(true);
    setFailure(undefined);
    try {
      await onSubmit((name) => String(data.get(name) ?? ""), form);
    } catch (error) {
      setFailure(error instanceof Error ? error.message : String(error));
    }
    setBusy(false);
  }
  return (
    <form class={inRow ? "row account-form" : "account-form"} onSubmit={submit}>
      {children}
      <button type="submit" class={isQuiet ? undefined : "primary"} disabled={isBusy}>
        {action}
      </button>
      {failure !== undefined && (
        <p class="notice bad" role="alert">
          <Message text={failure} />
        </p>
      )}
    </form>
  );
}

export function Field(
  { label, children }: { label: string; children: ComponentChildren },
): JSX.Element {
  return <label class="field">{label}{children}</label>;
}

export function Check(
  { label, name, checked }: { label: string; name: string; checked?: boolean },
): JSX.Element {
  return (
    <label class="account-check">
      <input type="checkbox" name={name} defaultChecked={checked} />
      {label}
    </label>
  );
}

export function NewPassword({ label = "Password" }: { label?: string }): JSX.Element {
  return (
    <Field label={`${label} (10 characters or more)`}>
      <input
        name="password"
        type="password"
        autocomplete="new-password"
        required
        minLength={10}
        maxLength={128}
      />
    </Field>
  );
}
