/** A command's form, made from its signature alone. */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Json } from "../../../functions/chain/canonical.ts";
import type { Artifact } from "../../../functions/chain/states.ts";
import {
  argumentAs,
  type ArgumentTypes,
  isOption,
  type ParameterType,
  type Signature,
  signatureNamed,
} from "../../../functions/script/signature.ts";
import { useSession } from "../context.ts";
import { Help } from "../help.tsx";
import { columnsOf, type Scope } from "../scope.ts";
import { useLoaded } from "../use-loaded.ts";
import { AssignmentsControl } from "./assignments-control.tsx";
import { ConditionControl, MatchControl } from "./condition-controls.tsx";
import type { Control, ControlProps } from "./control.ts";
import {
  choicesOf,
  emptyForm,
  fieldsOf,
  type Filled,
  isFilled,
  isRequired,
  isTyped,
  labelOf,
  shapeOf,
} from "./filled.ts";
import * as lists from "./list-controls.tsx";
import { Pick } from "./pickers.tsx";
import * as singles from "./single-controls.tsx";

type Props = {
  filled: Filled;
  scope: Scope;
  /** The cell's own output, whose columns are offered to a command that takes no table. */
  output?: Artifact;
  onChange(filled: Filled): void;
};

/** A type that is not here is typed as workflow text. */
const CONTROLS: { readonly [Type in ParameterType]?: Control<ArgumentTypes[Type]> } = {
  assignments: AssignmentsControl,
  boolean: singles.BooleanControl,
  choice: singles.ChoiceControl,
  column: singles.ColumnControl,
  columns: lists.ColumnsControl,
  columnTypes: lists.ColumnTypesControl,
  condition: ConditionControl,
  file: singles.FileControl,
  files: lists.FilesControl,
  keyPairs: lists.KeyPairsControl,
  literal: singles.LiteralControl,
  match: MatchControl,
  name: singles.NameControl,
  names: lists.NamesControl,
  newName: singles.TextControl,
  passage: singles.VerbatimControl,
  phrase: singles.TextControl,
  renames: lists.RenamesControl,
  selection: lists.SelectionControl,
  text: singles.TextControl,
  verbatim: singles.VerbatimControl,
};

/** So many options are shown at once; the others wait behind "More options". */
const FIRST_OPTIONS = 3;

function controlFor<Type extends ParameterType>(
  type: Type,
  props: ControlProps<Json>,
): JSX.Element {
  const { value } = props;
  const Known: Control<ArgumentTypes[Type]> | undefined = CONTROLS[type];
  if (type === "command") {
    return <CommandControl {...props} />;
  }
  if (Known === undefined || isTyped(value)) {
    return <singles.TypedControl {...props} />;
  }
  return <Known {...props} value={value === undefined ? undefined : argumentAs(type, value)} />;
}

function CommandControl({ label, offer, value, onChange }: ControlProps<Json>): JSX.Element {
  const { signatures } = useSession();
  const commands = signatures.filter(({ forms, takesInput, gives, effect }) =>
    forms.length > 0 && takesInput && gives && !effect
  );
  function choose(name: string): void {
    const signature = signatureNamed(signatures, name);
    onChange(signature && emptyForm(signature, signatures));
  }
  return (
    <>
      <Pick
        label={label}
        value={isFilled(value) ? value.command : ""}
        choices={commands.map(({ name }) => name).sort()}
        none="Choose a command…"
        onChange={choose}
      />
      {isFilled(value) && (
        <Form key={value.command} filled={value} scope={offer} onChange={onChange} />
      )}
    </>
  );
}

/** The fields that are shown from the start: those that are needed or set, and the first options. */
function firstFields(signature: Signature, { form, values }: Filled): string[] {
  const fields = fieldsOf(signature, form);
  const options = fields.filter((name) => isOption(signature, name));
  const leads = options.length <= FIRST_OPTIONS || options.length === fields.length;
  return fields.filter((name) =>
    !options.includes(name) || isRequired(signature, form, name) ||
    (leads && options.indexOf(name) < FIRST_OPTIONS) ||
    (values[name] !== undefined && values[name] !== signature.parameters[name].default)
  );
}

export function Form({ filled, scope, output, onChange }: Props): JSX.Element {
  const { signatures, chain: { objects } } = useSession();
  const { command, form, values } = filled;
  const signature = signatureNamed(signatures, command);
  const fields = signature ? fieldsOf(signature, form) : [];
  // A field must not move when it is set, or it would lose the focus.
  const [opening] = useState(filled);
  const table = signature?.takesInput ? scope.current : output;
  const named = fields.find((name) => signature?.parameters[name].type === "name");
  const other = scope.names.get(String(values[named ?? ""]));
  const columns = useLoaded(() => columnsOf(objects, table), [table?.hash]);
  const otherColumns = useLoaded(() => columnsOf(objects, other), [other?.hash]) ?? [];
  if (signature === undefined || columns === undefined) {
    return <p class="loading">Loading…</p>;
  }
  const offer = { ...scope, command, columns, otherColumns };
  const first = firstFields(signature, { ...opening, form });
  const forms = choicesOf(signature);
  const more = fields.filter((name) => !first.includes(name));

  const fieldOf = (name: string) => {
    const parameter = signature.parameters[name];
    const control = controlFor(parameter.type, {
      label: labelOf(name),
      parameter,
      isRequired: isRequired(signature, form, name),
      offer,
      value: values[name],
      onChange: (value) => onChange({ ...filled, values: { ...values, [name]: value } }),
    });
    return (
      <div key={name} class="form-field" data-type={parameter.type}>
        <span class="label" aria-hidden="true">{labelOf(name)}</span>
        {control}
        <Help text={parameter.help} />
      </div>
    );
  };

  return (
    <div class="form">
      {forms.length > 1 && (
        <div class="chips" role="group" aria-label="Form">
          {forms.map(({ form: index, title }) => (
            <button
              key={index}
              type="button"
              class="chip"
              aria-pressed={shapeOf(signature, index) === shapeOf(signature, form)}
              onClick={() => onChange({ ...filled, form: index })}
            >
              {title}
            </button>
          ))}
        </div>
      )}
      {first.map(fieldOf)}
      {more.length > 0 && (
        <details>
          <summary>More options</summary>
          <div class="form">{more.map(fieldOf)}</div>
        </details>
      )}
    </div>
  );
}
