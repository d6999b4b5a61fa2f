/** The controls of parameters that take one value. */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Json } from "../../../functions/chain/canonical.ts";
import type { Literal } from "../../../functions/script/signature.ts";
import { isAddress } from "../../../functions/script/wiring.ts";
import { Message } from "../../message.tsx";
import { useSession } from "../context.ts";
import { type ControlProps, namesOf } from "./control.ts";
import { typedOf } from "./filled.ts";
import { AS_TYPED, Pick, TextBox } from "./pickers.tsx";

const noneFor = ({ isRequired }: ControlProps<unknown>) => isRequired ? "Choose…" : "Not set";

export function ColumnControl(props: ControlProps<string>): JSX.Element {
  const { label, value = "", offer, onChange } = props;
  return (
    <Pick {...{ label, value, onChange }} choices={namesOf(offer.columns)} none={noneFor(props)} />
  );
}

export function NameControl(props: ControlProps<string>): JSX.Element {
  const { label, parameter, value = "", offer, onChange } = props;
  const choices = [...offer.names.keys()];
  const isLacking = props.isRequired && choices.length === 0 &&
    /^a stored table\b/i.test(parameter.help);
  return (
    <>
      <Pick {...{ label, value, choices, onChange }} none={noneFor(props)} />
      {isLacking && (
        <p class="message warning">
          <Message text="Nothing is stored above. Add a `store` cell after the other table." />
        </p>
      )}
    </>
  );
}

export function ChoiceControl(props: ControlProps<string>): JSX.Element {
  const { label, parameter, onChange } = props;
  const usual = parameter.default?.toString();
  return (
    <Pick
      label={label}
      value={props.value ?? usual ?? ""}
      choices={parameter.choices ?? []}
      none={usual === undefined ? noneFor(props) : undefined}
      onChange={onChange}
    />
  );
}

export function BooleanControl(props: ControlProps<boolean>): JSX.Element {
  const { label, parameter, onChange } = props;
  return (
    <Pick
      label={label}
      value={String(props.value ?? parameter.default ?? "")}
      choices={["true", "false"]}
      wordFor={(choice) => choice === "true" ? "Yes" : "No"}
      none={parameter.default === undefined ? noneFor(props) : undefined}
      onChange={(choice) => onChange(choice === "" ? undefined : choice === "true")}
    />
  );
}

/** Where the help says that the text may be a column, the columns are suggested. */
export function TextControl(props: ControlProps<string>): JSX.Element {
  const { label, parameter, offer, value = "", onChange } = props;
  const suggestions = /^a column\b/i.test(parameter.help) ? namesOf(offer.columns) : [];
  const placeholder = parameter.default?.toString();
  return <TextBox {...{ label, value, placeholder, suggestions, onChange }} />;
}

export function FileControl(
  { label, offer, value = "", onChange }: ControlProps<string>,
): JSX.Element {
  const [isTyping, setTyping] = useState(isAddress(value) || offer.files.length === 0);
  return (
    <>
      {isTyping
        ? <TextBox {...{ label, value, onChange }} inputMode="url" placeholder="https://…" />
        : <Pick {...{ label, value, onChange }} choices={offer.files} none="Choose…" />}
      {offer.files.length > 0 && (
        <button
          type="button"
          class="plain"
          onClick={() => setTyping(!isTyping)}
        >
          {isTyping ? "Choose a file" : "Type an address"}
        </button>
      )}
    </>
  );
}

/** A number, a date or a truth value goes without quotes, and so keeps its type. */
export function literalOf(text: string): Literal {
  const isBare = /^(?:[+-]?\.?\d[\d.:eTZ+-]*(?<![+-])|true|false)$/i.test(text);
  return isBare ? { text, bare: true } : { text };
}

export function LiteralControl({ label, value, onChange }: ControlProps<Literal>): JSX.Element {
  const change = (text: string) => onChange(text === "" ? undefined : literalOf(text));
  return <TextBox label={label} value={value?.text ?? ""} onChange={change} />;
}

type AreaProps = { label: string; text: string; onChange(text: string): void };

function Area({ label, text, onChange }: AreaProps): JSX.Element {
  return (
    <textarea
      class="code"
      aria-label={label}
      value={text}
      rows={text.split("\n").length}
      {...AS_TYPED}
      onInput={(event) => onChange(event.currentTarget.value)}
    />
  );
}

export function VerbatimControl(
  { label, value = "", onChange }: ControlProps<string>,
): JSX.Element {
  return <Area label={label} text={value} onChange={onChange} />;
}

/** Any argument at all, as it is written in a workflow. */
export function TypedControl(props: ControlProps<Json>): JSX.Element {
  const { label, parameter, value, onChange } = props;
  const { type, least = -1 } = parameter;
  const text = typedOf(type, value, useSession().signatures);
  const change = (typed: string) => onChange({ typed });
  if (type !== "integer" && type !== "number" && type !== "span") {
    return <Area label={label} text={text} onChange={change} />;
  }
  // A phone's keypad for numbers has no minus sign.
  const keypad = type === "integer" ? "numeric" : "decimal";
  return (
    <TextBox
      label={label}
      value={text}
      inputMode={least >= 0 ? keypad : undefined}
      placeholder={type === "span" ? "1-10" : parameter.default?.toString()}
      onChange={change}
    />
  );
}
