/** One cell, open. Every change that parses is written to the workflow at once. */
import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { signatureNamed } from "../../../functions/script/signature.ts";
import { toast } from "../../controls/toast.tsx";
import { Message } from "../../message.tsx";
import { useSession } from "../context.ts";
import { formOfCell } from "../forms/filled.ts";
import { Form } from "../forms/form.tsx";
import { Help } from "../help.tsx";
import { scopeAt } from "../scope.ts";
import { CodeBox } from "../script/code-box.tsx";
import type { Session } from "../session/session.ts";
import { cellOfSketch, type Sketch } from "../session/sketch.ts";
import { isProseText, ProseBox } from "./prose-box.tsx";

/** `position` is how many cells stand above it. */
type Props = { id: string; position: number };

function sketchFor({ work, signatures }: Session, { id, position }: Props): Sketch {
  const { entries } = work.draft.value;
  const cell = entries.find((entry) => entry.id === id)?.cell;
  return work.sketches.value.find((sketch) => sketch.id === id) ?? {
    id,
    after: entries[position - 1]?.id ?? null,
    over: cell?.text,
    content: (cell && formOfCell(cell, signatures)) ?? cell?.text ?? "",
  };
}

export function CellEditor(props: Props): JSX.Element {
  const { id, position } = props;
  const session = useSession();
  const { work, signatures } = session;
  const state = session.runs.states.value.find(({ entry }) => entry.id === id);
  const cell = state?.entry.cell;
  const element = useRef<HTMLDivElement>(null);
  const [held, hold] = useState(() => {
    const sketch = sketchFor(session, props);
    return { sketch, isProse: isProseText(String(sketch.content)), edition: 0 };
  });
  const isKept = work.sketches.value.some((sketch) => sketch.id === id);
  const isOvertaken = cell?.text !== held.sketch.over;
  // An undo, or somebody else, has changed the cell. What does not parse yet is never replaced.
  useLayoutEffect(() => {
    if (isOvertaken && !isKept) {
      const sketch = sketchFor(session, props);
      const staysText = typeof held.sketch.content === "string";
      const content = staysText ? sketch.over ?? "" : sketch.content;
      const isProse = held.isProse && isProseText(String(content));
      hold({ sketch: { ...sketch, content }, isProse, edition: held.edition + 1 });
    }
  }, [cell?.text, isKept]);
  // It grows as its columns or its text editor arrive, and is kept in view until it is first used.
  useLayoutEffect(() => {
    const box = element.current;
    if (box === null || session.opened.peek() !== id) {
      return;
    }
    const observer = new ResizeObserver(() => box.scrollIntoView({ block: "nearest" }));
    const stop = () => observer.disconnect();
    observer.observe(box);
    for (const type of ["pointerdown", "keydown", "input", "wheel"]) {
      addEventListener(type, stop, { once: true, passive: true });
    }
    return stop;
  }, []);

  const { sketch, isProse, edition } = held;
  const { content } = sketch;
  const { problem } = cellOfSketch(content, signatures);
  function write(next: Sketch["content"]): void {
    // It may be open only for being unfinished, and must not close as it comes to parse.
    session.opened.value = id;
    hold({ ...held, sketch: work.write({ ...sketch, content: next }) });
  }

  const isText = typeof content === "string";
  const signature = signatureNamed(signatures, isText ? cell?.command ?? "" : content.command);
  const other = !isText
    ? cell?.text ?? `${content.command} `
    : cell && formOfCell(cell, signatures);

  function close(): void {
    work.discard(id);
    session.opened.value = undefined;
  }

  function discard(): void {
    close();
    if (isText ? content.trim() !== "" : Object.keys(content.values).length > 0) {
      toast("The unfinished change was discarded.", { undo: () => work.write(sketch) });
    }
  }

  return (
    <div
      ref={element}
      class="cell-editor"
      onKeyDown={(event) => {
        if (event.key === "Escape" && !event.defaultPrevented && !problem) {
          close();
        }
      }}
    >
      {signature && !isText && (
        <p class="about">
          <strong>{signature.name}</strong> <Help text={signature.help.summary} />
        </p>
      )}
      {!isText
        ? (
          <Form
            key={edition}
            filled={content}
            scope={scopeAt(session, position, state?.entry.frozen)}
            output={state && session.runs.activityOf(state).outdated}
            onChange={write}
          />
        )
        : isProse
        ? <ProseBox key={edition} text={content} onChange={write} />
        : <CodeBox label="Cell text" text={content} cell={{ id, position }} onChange={write} />}
      {isOvertaken && isKept && (
        <p class="message warning">
          This cell was {cell ? "changed" : "removed"} elsewhere. Once yours is complete,{" "}
          {cell ? "both versions are kept" : "it comes back"}.
        </p>
      )}
      <p class="message lack" role="status">{problem && <Message text={problem} />}</p>
      <div class="row">
        {other !== undefined && !(isText && problem) && (
          <button
            type="button"
            class="plain"
            onClick={() => hold({ ...held, sketch: { ...sketch, content: other } })}
          >
            {isText ? "Use the form" : "Edit as text"}
          </button>
        )}
        <button
          type="button"
          class={problem ? "last" : "last primary"}
          onClick={problem ? discard : close}
        >
          {problem ? "Discard" : "Done"}
        </button>
      </div>
    </div>
  );
}
