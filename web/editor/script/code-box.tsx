/** Workflow text in an editor: the whole script, or one cell of it. */
import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { describeProblem } from "../../../functions/chain/problem.ts";
import { Message } from "../../message.tsx";
import { useSession } from "../context.ts";
import { AS_TYPED } from "../forms/pickers.tsx";
import type { CodeEditor } from "./code-mirror.ts";
import { Keys } from "./keys.tsx";
import { stretchAt } from "./outline.ts";
import { cellProblems, scriptProblems } from "./problems.ts";
import { WordHelp } from "./word-help.tsx";

type Props = {
  label: string;
  text: string;
  cell?: { readonly id: string; readonly position: number };
  onChange(text: string): void;
  onMove?(offset: number): void;
};

const MOST_LISTED = 3;

export function CodeBox(props: Props): JSX.Element {
  const { label, text, cell } = props;
  const session = useSession();
  const holder = useRef<HTMLDivElement>(null);
  const latest = useRef(props);
  const [editor, setEditor] = useState<CodeEditor | "missing">();
  const [offset, setOffset] = useState(0);
  const ready = editor === "missing" ? undefined : editor;
  const problems = cell ? cellProblems(session, cell.id, text) : scriptProblems(session);
  // Why a cell does not parse is said by its editor, as it is for a form.
  const isUnfinished = session.work.sketches.value.some(({ id }) => id === cell?.id);
  const lines = text.replace(/\r\n?/g, "\n");
  latest.current = props;

  useLayoutEffect(() => {
    let made: CodeEditor | undefined;
    import("./code-mirror.ts").then(({ CodeEditor }) => {
      if (!holder.current?.isConnected) {
        return;
      }
      const { text } = latest.current;
      made = new CodeEditor({
        parent: holder.current,
        session,
        label,
        text,
        position: cell && (() => latest.current.cell?.position ?? 0),
        onChange: (next) => latest.current.onChange(next),
        onMove(next) {
          setOffset(next);
          latest.current.onMove?.(next);
        },
      });
      if (cell !== undefined) {
        made.goTo(text.replace(/\r\n/g, "\n").replace(/\n`{3,}\s*$/, "").length);
      }
      setEditor(made);
    }, () => setEditor("missing"));
    return () => made?.destroy();
  }, []);
  useLayoutEffect(() => ready?.setText(text), [ready, text]);
  useLayoutEffect(() => ready?.setProblems(problems), [ready, JSON.stringify(problems)]);

  return (
    <div class="code-box">
      <div ref={holder} />
      {editor === undefined && <p class="loading">Loading the editor…</p>}
      {/* Offline, the editor's script may never have come. Typing must still be possible. */}
      {editor === "missing" && (
        <textarea
          class="code"
          aria-label={label}
          rows={text.split("\n").length + 1}
          readOnly={!session.canEdit}
          {...AS_TYPED}
          value={text}
          onInput={(event) => props.onChange(event.currentTarget.value)}
        />
      )}
      {ready && session.canEdit && <Keys editor={ready} tag={stretchAt(lines, offset)?.tag} />}
      {!isUnfinished && problems.slice(0, MOST_LISTED).map((problem) => (
        <button
          key={problem.line}
          type="button"
          class="notice bad"
          onClick={() => ready?.goTo(problem)}
        >
          <Message
            text={describeProblem(
              cell ? { message: problem.message, mend: problem.mend } : problem,
            )}
          />
        </button>
      ))}
      <WordHelp text={lines} offset={offset} />
    </div>
  );
}
