import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Sheet } from "../controls/sheet.tsx";
import { useWork } from "./work.tsx";

type Props = {
  title: string;
  label: string;
  action: string;
  value?: string;
  longest: number;
  required?: boolean;
  /** Offered as chips, to spare typing. */
  suggestions?: readonly string[];
  onSubmit(text: string): Promise<void>;
  onClose(): void;
};

/** Asks for one line of text. It stays open, with the text, if that is refused. */
export function TextSheet(props: Props): JSX.Element {
  const { title, label, action, longest, required, suggestions = [], onSubmit, onClose } = props;
  const [text, setText] = useState(props.value ?? "");
  const { isBusy, notice, start } = useWork();
  function submit(event: Event): void {
    event.preventDefault();
    start("Saving…", () => onSubmit(text.trim()).then(onClose));
  }
  return (
    <Sheet title={title} onClose={onClose}>
      <form onSubmit={submit}>
        <label class="field">
          {label}
          <input
            autofocus
            value={text}
            maxLength={longest}
            required={required}
            onInput={(event) => setText(event.currentTarget.value)}
          />
        </label>
        {suggestions.length > 0 && (
          <div class="choices">
            {suggestions.map((one) => (
              <button
                key={one}
                type="button"
                class="chip"
                aria-pressed={one === text}
                onClick={() => setText(one === text ? "" : one)}
              >
                {one}
              </button>
            ))}
          </div>
        )}
        <button type="submit" class="primary" disabled={isBusy}>{action}</button>
        {notice}
      </form>
    </Sheet>
  );
}
