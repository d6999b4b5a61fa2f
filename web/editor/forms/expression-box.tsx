import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { printName } from "../../../functions/script/expression.ts";
import { useSession } from "../context.ts";
import { parametersIn } from "../scope.ts";
import { namesOf, type Offer } from "./control.ts";
import { AS_TYPED, Pick } from "./pickers.tsx";

type Props = { label: string; value: string; offer: Offer; onChange(value: string): void };

const OPERATORS = ["+", "-", "*", "/", ">", "<", ">=", "<=", "==", "!=", "and", "or", "(", ")"];

/** An expression, with pickers that write a column, an operator or a function at the cursor. */
export function ExpressionBox({ label, value, offer, onChange }: Props): JSX.Element {
  const { functions } = useSession();
  const box = useRef<HTMLTextAreaElement>(null);
  // Where the next thing goes. Picking must not open the keyboard, so the box may lack the focus.
  const [cursor, setCursor] = useState<number>();
  const names = [...namesOf(offer.columns), ...parametersIn(offer)];
  const usages = new Map(functions.map((usage) => [usage.name, usage]));
  useLayoutEffect(() => {
    if (cursor !== undefined && document.activeElement !== box.current) {
      box.current?.setSelectionRange(cursor, cursor);
    }
  }, [cursor]);

  function insert(text: string, closing = ""): void {
    const at = Math.min(cursor ?? value.length, value.length);
    const isTight = at === 0 || /[\s(]/.test(value[at - 1]) || text === ")";
    const before = value.slice(0, at) + (isTight ? "" : " ") + text;
    const stepsOver = text === ")" && value[at] === ")";
    setCursor(before.length);
    onChange(before + closing + value.slice(stepsOver ? at + 1 : at));
  }

  return (
    <div class="expression">
      <textarea
        ref={box}
        class="code"
        aria-label={label}
        placeholder="Expression"
        rows={1}
        value={value}
        {...AS_TYPED}
        onInput={(event) => onChange(event.currentTarget.value.replace(/\n/g, " "))}
        onBlur={(event) => setCursor(event.currentTarget.selectionEnd)}
      />
      {names.length > 0 && (
        <Pick
          label="Insert a column"
          value=""
          none="Column"
          choices={names}
          onChange={(name) => insert(printName(name))}
        />
      )}
      <Pick
        label="Insert an operator"
        value=""
        none="+ − × ÷"
        choices={OPERATORS}
        onChange={insert}
      />
      <Pick
        label="Insert a function"
        value=""
        none="Function"
        choices={[...usages.keys()].sort()}
        wordFor={(name) => `${name}(${usages.get(name)?.takes})`}
        onChange={(name) => insert(`${name}(`, ")")}
      />
    </div>
  );
}
