import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import { describeProblem, type PlacedProblem } from "../../functions/chain/problem.ts";
import type { Session } from "./session.ts";

const HINT = 'load "data.csv"\nfilter price > 10\ngroup by city :: summarise price=mean\nchart';

function Conflict({ session, theirs }: { session: Session; theirs: string }): JSX.Element {
  return (
    <div class="notice" role="alert">
      <p>This workflow was changed elsewhere while you typed. It now reads:</p>
      <pre>{theirs}</pre>
      <div class="row">
        <button type="button" onClick={() => session.resolve("mine")}>Keep my text</button>
        <button type="button" onClick={() => session.resolve("theirs")}>Keep that text</button>
      </div>
    </div>
  );
}

export function TextEditor({ session }: { session: Session }): JSX.Element {
  const area = useRef<HTMLTextAreaElement>(null);
  const text = session.text.value;
  const theirs = session.theirs.value;

  function goTo({ line, column }: PlacedProblem): void {
    const lines = text.split(/\r\n|\r|\n/);
    const before = [...lines[line - 1]].slice(0, column - 1).join("");
    const offset = [...lines.slice(0, line - 1), before].join("\n").length;
    area.current?.focus();
    area.current?.setSelectionRange(offset, offset);
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
      event.preventDefault();
      session.run();
    }
  }

  return (
    <div class="text-editor">
      <textarea
        ref={area}
        aria-label="Workflow text"
        placeholder={HINT}
        value={text}
        rows={Math.max(6, text.split("\n").length + 1)}
        readOnly={session.workflow.role === "viewer"}
        spellcheck={false}
        autocapitalize="none"
        autocomplete="off"
        autocorrect="off"
        onInput={(event) => session.type(event.currentTarget.value)}
        onKeyDown={onKeyDown}
      />
      {session.parsed.value.problems.slice(0, 3).map((problem) => (
        <button
          key={problem.line}
          type="button"
          class="notice bad"
          onClick={() => goTo(problem)}
        >
          {describeProblem(problem)}
        </button>
      ))}
      {theirs !== undefined && <Conflict session={session} theirs={theirs} />}
    </div>
  );
}
