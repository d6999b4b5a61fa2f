/** A workflow's text that came in a link. Anybody can write such a link, so it is only shown. */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { headingOf, plainText } from "../../functions/script/prose-lines.ts";
import { create, titled } from "./starting.ts";
import { useWork } from "./work.tsx";

export function LinkedDraft({ text: given }: { text: string }): JSX.Element {
  const [text, setText] = useState(given);
  const { isBusy, notice, start } = useWork();
  function keep(event: Event): void {
    event.preventDefault();
    const heading = text.split(/[\r\n]/).find((line) => line.startsWith("#"));
    const title = titled(plainText(headingOf(heading ?? "")?.text ?? "From a link"));
    start("Saving…", async () => location.replace(`/workflows/${await create(title, text)}`));
  }
  return (
    <form class="linked-draft" onSubmit={keep}>
      <h1>A draft from a link</h1>
      <p>
        Nothing is saved yet, and nothing has run. Read it first: it would run with your access.
      </p>
      <label class="field">
        Workflow text
        <textarea
          rows={Math.min(24, text.split("\n").length + 2)}
          spellcheck={false}
          autocapitalize="off"
          value={text}
          onInput={(event) => setText(event.currentTarget.value)}
        />
      </label>
      <div class="row">
        <button type="submit" class="primary" disabled={isBusy}>Keep as a workflow</button>
        <a class="button" href="/">Discard</a>
      </div>
      {notice}
    </form>
  );
}
