import type { ComponentChildren, JSX } from "preact";
import { useRef } from "preact/hooks";
import { toast } from "../controls/toast.tsx";

/** Text to take elsewhere. Where there is no clipboard, as over plain HTTP, it is selected. */
export function Copyable({ label, text }: { label: string; text: string }): JSX.Element {
  const shown = useRef<HTMLPreElement>(null);
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      toast("Copied.");
    } catch {
      shown.current && getSelection()?.selectAllChildren(shown.current);
      toast("It is selected: copy it from there.");
    }
  }
  return (
    <div class="copyable" role="group" aria-label={label}>
      <pre ref={shown}>{text}</pre>
      <button type="button" class="plain" aria-label={`Copy: ${label}`} onClick={copy}>Copy</button>
    </div>
  );
}

/** A secret of which the server keeps only the hash. */
export function ShownOnce(
  { label, text, children }: { label: string; text: string; children: ComponentChildren },
): JSX.Element {
  return (
    <div class="notice" role="status">
      <p>
        {children} <strong>It is not shown again.</strong>
      </p>
      <Copyable label={label} text={text} />
    </div>
  );
}
