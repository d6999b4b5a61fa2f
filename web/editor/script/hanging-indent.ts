/** On a phone most lines wrap. The rest of one goes under its start, so that indents still show. */
import { Decoration, EditorView } from "@codemirror/view";

const HANG = 1;
const DEEPEST = 16;

export const hangingIndent = EditorView.decorations.compute(["doc"], ({ doc }) => {
  const lines = [];
  let from = 0;
  for (const text of doc.iterLines()) {
    const depth = Math.min(DEEPEST, text.search(/[^ ]|$/)) + HANG;
    lines.push(Decoration.line({ attributes: { style: `--hang: ${depth}ch` } }).range(from));
    from += text.length + 1;
  }
  return Decoration.set(lines);
});
