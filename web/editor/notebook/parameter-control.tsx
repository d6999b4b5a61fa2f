import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Entry } from "../../../functions/chain/draft.ts";
import { argumentAs, type Literal } from "../../../functions/script/signature.ts";
import { useSession } from "../context.ts";
import { formOfCell } from "../forms/filled.ts";
import { AS_TYPED } from "../forms/pickers.tsx";
import { literalOf } from "../forms/single-controls.tsx";
import { cellOfSketch } from "../session/sketch.ts";

type Kind = "checkbox" | "number" | "date" | "text";

function kindOf({ text, bare }: Literal, type: unknown): Kind {
  if (type === "text" || (!bare && type === undefined)) {
    return "text";
  }
  if (/^(?:true|false)$/i.test(text)) {
    return "checkbox";
  }
  if (/^\d{4}-\d\d-\d\d$/.test(text)) {
    return "date";
  }
  // Digits after a leading zero are a code.
  return /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/.test(text) ? "number" : "text";
}

/** A parameter as a control of its type. Changing it rewrites the cell. */
export function ParameterControl({ entry: { id, cell } }: { entry: Entry }): JSX.Element {
  const { work, signatures, canEdit } = useSession();
  const literal = argumentAs("literal", cell.args.value ?? null);
  // While it has the focus it shows what was typed, and stays the same kind of control: until an
  // undo, or somebody else, makes the cell other than that typing left it.
  const [typing, setTyping] = useState<{ text: string; kind: Kind; left: string }>();
  const { text, kind } = typing?.left === cell.text
    ? typing
    : { text: literal.text, kind: kindOf(literal, cell.args.type) };

  function set(next: string): void {
    const filled = next === "" && kind !== "text" ? undefined : formOfCell(cell, signatures);
    const value = kind === "text" && !literal.bare ? { text: next } : literalOf(next);
    const content = filled && { ...filled, values: { ...filled.values, value } };
    const changed = content && cellOfSketch(content, signatures).cell;
    setTyping(kind === "checkbox" ? undefined : { text: next, kind, left: (changed ?? cell).text });
    work.edit(changed ? [{ op: "update", id, cell: changed }] : [], id);
  }

  const shared = { disabled: !canEdit, onBlur: () => setTyping(undefined) };
  const onInput = (event: { currentTarget: HTMLInputElement }) => set(event.currentTarget.value);
  return (
    <label class="parameter">
      <span>{String(cell.args.name)}</span>
      {kind === "checkbox"
        ? (
          <input
            type="checkbox"
            checked={text.toLowerCase() === "true"}
            {...shared}
            onChange={(event) => set(String(event.currentTarget.checked))}
          />
        )
        : kind === "number"
        ? <input type="number" step="any" value={text} {...shared} onInput={onInput} />
        : kind === "date"
        ? <input type="date" value={text} {...shared} onInput={onInput} />
        : <input type="text" value={text} {...AS_TYPED} {...shared} onInput={onInput} />}
    </label>
  );
}
