/** Workflow text in an editor: the whole script, or one cell of it. */
import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { describeProblem } from "../../../functions/chain/problem.ts";
import { Icon } from "../../controls/icon.tsx";
import { useSession } from "../context.ts";
import { AS_TYPED } from "../forms/pickers.tsx";
import type { CodeEditor } from "./code-mirror.ts";
import { cellProblems, scriptProblems } from "./problems.ts";
import { WordHelp } from "./word-help.tsx";

type Props = {
  label: string;
  text: string;
  cell?: { readonly id: string; readonly position: number };
  onChange(text: string): void;
  onMove?(offset: number): void;
};

/** The signs that a phone's keyboard hides. */
const KEYS = ['"', "=", "::", "(", ")", ",", ">", "<", "_", "`", "#"];

const MOST_LISTED = 3;

function Keys({ editor }: { editor: CodeEditor }): JSX.Element {
  // Pressing one must not take the focus, or the keyboard would close.
  return (
    <div
      class="keys"
      role="group"
      aria-label="Keys"
      onMouseDown={(event) => event.preventDefault()}
    >
      <button type="button" aria-label="Find" onClick={() => editor.find()}>
        <Icon name="search" />
      </button>
      <button type="button" onClick={() => editor.complete()}>Suggest</button>
      {KEYS.map((key) => (
        <button
          key={key}
          type="button"
          class="sign"
          onClick={() => editor.insert(key)}
        >
          {key}
        </button>
      ))}
    </div>
  );
}

export function CodeBox(props: Props): JSX.Element {
  const { label, text, cell } = props;
  const session = useSession();
  const holder = useRef<HTMLDivElement>(null);
  const latest = useRef(props);
  const [editor, setEditor] = useState<CodeEditor | "missing">();
  const [offset, setOffset] = useState(0);
  const ready = editor === "missing" ? undefined : editor;
  const problems = cell ? cellProblems(session, cell.id, text) : scriptProblems(session);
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
      {ready && session.canEdit && <Keys editor={ready} />}
      {!cell && problems.slice(0, MOST_LISTED).map((problem) => (
        <button
          key={problem.line}
          type="button"
          class="notice bad"
          onClick={() => ready?.goTo(problem)}
        >
          {describeProblem(problem)}
        </button>
      ))}
      <WordHelp text={text.replace(/\r\n?/g, "\n")} offset={offset} />
    </div>
  );
}
