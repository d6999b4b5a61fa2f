/** CodeMirror, set up for workflow text. This module, and all that it imports, loads when needed. */
import {
  acceptCompletion,
  autocompletion,
  type CompletionContext,
  moveCompletionSelection,
  startCompletion,
} from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, indentMore } from "@codemirror/commands";
import {
  bracketMatching,
  foldGutter,
  foldKeymap,
  indentOnInput,
  syntaxHighlighting,
} from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { openSearchPanel, search, searchKeymap } from "@codemirror/search";
import { EditorState, Transaction } from "@codemirror/state";
import { EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import type { PlacedProblem } from "../../../functions/chain/problem.ts";
import { messageElement } from "../../message.tsx";
import type { Session } from "../session/session.ts";
import { changesBetween } from "./changes.ts";
import { complete } from "./completion.ts";
import { fenceGuard } from "./fence-guard.ts";
import { hangingIndent } from "./hanging-indent.ts";
import { workflowLanguage } from "./language.ts";
import { pythonIndent } from "./python-indent.ts";

export type Options = {
  readonly parent: HTMLElement;
  readonly session: Session;
  readonly label: string;
  readonly text: string;
  /** How many cells stand above the one cell that it holds. Without it, it holds the script. */
  readonly position?: () => number;
  onChange(text: string): void;
  onMove(offset: number): void;
};

const HINT = 'load "data.csv"\nfilter price > 10\ngroup by city :: summarise price=mean\nchart';

/** A cell scrolls with the page, at whose foot the keys and the bar would cover the cursor. */
const clearOfBars = EditorView.scrollMargins.of(() => ({ bottom: 110 }));

/** The offer that was chosen with the arrow keys, or else the first. */
function takeOffer(view: EditorView): boolean {
  return acceptCompletion(view) || (moveCompletionSelection(true)(view) && acceptCompletion(view));
}

export class CodeEditor {
  private readonly view: EditorView;
  private readonly endComposing: () => void;

  constructor({ parent, session, label, text, position, onChange, onMove }: Options) {
    const { work } = session;
    const autocomplete = (context: CompletionContext) => complete(context, session, position?.());
    const endComposing = () => void (work.isComposing = false);
    const extensions = [
      workflowLanguage(session.signatures),
      syntaxHighlighting(classHighlighter),
      EditorState.languageData.of(() => [{ autocomplete }]),
      autocompletion({
        icons: false,
        // Else the Enter that ends a line would take an offer for its last word.
        selectOnOpen: false,
        activateOnCompletion: ({ type }) => type === "option",
      }),
      bracketMatching(),
      search({ top: true }),
      EditorView.lineWrapping,
      hangingIndent,
      pythonIndent,
      indentOnInput(),
      EditorState.readOnly.of(!session.canEdit),
      EditorView.contentAttributes.of({ "aria-label": label, "tabindex": "0" }),
      // The script is undone by the notebook's own steps. A cell has steps that do not parse.
      position
        ? [history(), clearOfBars, fenceGuard]
        : [lineNumbers(), foldGutter(), placeholder(HINT)],
      keymap.of([
        { key: "Tab", run: takeOffer },
        ...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"),
        ...position ? historyKeymap : foldKeymap,
        ...searchKeymap,
      ]),
      EditorView.domEventObservers({
        compositionstart: () => void (work.isComposing = true),
        compositionend: endComposing,
        blur: endComposing,
      }),
      EditorView.updateListener.of(({ state, docChanged, selectionSet, transactions }) => {
        if (docChanged && !transactions.every((one) => one.annotation(Transaction.remote))) {
          onChange(state.doc.toString());
        }
        if (docChanged || selectionSet) {
          onMove(state.selection.main.head);
        }
      }),
    ];
    this.view = new EditorView({ parent, doc: text, extensions });
    this.endComposing = endComposing;
  }

  /** Only the lines that differ are replaced, so the cursor, the folds and the scrolling stay. */
  setText(text: string): void {
    const old = this.view.state.doc.toString();
    const next = text.replace(/\r\n?/g, "\n");
    if (old !== next) {
      const annotations = [Transaction.remote.of(true), Transaction.addToHistory.of(false)];
      this.view.dispatch({ changes: changesBetween(old, next), annotations });
    }
  }

  setProblems(problems: readonly PlacedProblem[]): void {
    const { state } = this.view;
    const diagnostics = problems.map((problem) => {
      const at = this.offsetOf(problem);
      const line = state.doc.lineAt(at);
      const from = at === line.to ? Math.max(line.from, at - 1) : at;
      const to = Math.max(state.wordAt(from)?.to ?? 0, Math.min(line.to, from + 1));
      const message = [problem.message, problem.mend].join(" ");
      const renderMessage = () => messageElement(message);
      return { from, to, severity: "error", message, renderMessage } as const;
    });
    this.view.dispatch(setDiagnostics(state, diagnostics));
  }

  goTo(place: PlacedProblem | number): void {
    const anchor = typeof place === "number" ? place : this.offsetOf(place);
    this.view.dispatch({ selection: { anchor }, scrollIntoView: true });
    this.view.focus();
  }

  insert(text: string): void {
    this.view.dispatch(this.view.state.replaceSelection(text), { userEvent: "input.type" });
    this.view.focus();
  }

  indent(): void {
    indentMore(this.view);
    this.view.focus();
  }

  complete(): void {
    this.view.focus();
    startCompletion(this.view);
  }

  find(): void {
    openSearchPanel(this.view);
  }

  destroy(): void {
    this.endComposing();
    this.view.destroy();
  }

  /** A problem's column counts code points. */
  private offsetOf({ line, column }: PlacedProblem): number {
    const { doc } = this.view.state;
    const { from, text } = doc.line(Math.min(line, doc.lines));
    return from + [...text].slice(0, column - 1).join("").length;
  }
}
