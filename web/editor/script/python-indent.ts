/**
 * CodeMirror's Python leaves a block after each of its lines when it stands inside a fence, which
 * would change what the code means. Here a new line keeps the indent of the one above.
 */
import { indentService } from "@codemirror/language";
import { stretchAt } from "./outline.ts";

const OPENS = /^[^#]*[:([{]\s*(?:#.*)?$/;
const ENDS = /^\s*(?:return|raise|pass|break|continue)\b/;

export const pythonIndent = indentService.of((context, position) => {
  const { doc } = context.state;
  const { tag, code } = stretchAt(doc.toString(), position) ?? {};
  if (!tag?.startsWith("py") || code === undefined || position < code.from || position > code.to) {
    return undefined;
  }
  // Only the writer knows which block an `else` belongs to.
  if (context.simulatedBreak === null) {
    return null;
  }
  const above = doc.sliceString(doc.lineAt(position).from, position);
  const steps = OPENS.test(above) ? 1 : ENDS.test(above) ? -1 : 0;
  const indent = context.countColumn(above, above.search(/\S|$/));
  return Math.max(0, indent + steps * context.unit);
});
