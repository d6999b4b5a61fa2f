import { type JSX, render } from "preact";
import { spansOf } from "./code-spans.ts";

/** Words from a cell or the server, with what they mark as code set so. None of it is markup. */
export function Message({ text }: { text: string }): JSX.Element {
  const parts = spansOf(text).map(({ text, isCode }, at) =>
    isCode ? <code key={at} class="typed">{text}</code> : text
  );
  return <span>{parts}</span>;
}

/** The same for CodeMirror, which takes elements. */
export function messageElement(text: string): HTMLElement {
  const element = document.createElement("div");
  render(<Message text={text} />, element);
  return element;
}
