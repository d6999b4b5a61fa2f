import type { JSX } from "preact";
import { columnsOf } from "../../functions/script/prose-lines.ts";
import { Markdown } from "./markdown.tsx";

/** The text of a prose cell. */
export function Prose({ text }: { text: string }): JSX.Element {
  const columns = columnsOf(text).map((column, index) => <Markdown key={index} text={column} />);
  return columns.length === 1 ? columns[0] : <div class="prose-columns">{columns}</div>;
}
