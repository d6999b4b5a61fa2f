import type { JSX } from "preact";

const COMMAND = /(?<verb>^[\w-]+|(?<=:: ?)\w+)|(?<quoted>"(?:[^"\\\n]|\\.)*")|(?<=\s)#.*/g;
const FENCED = /(?<quoted>"(?:[^"\\\n]|\\.)*"|'[^'\n]*')|^```.*|(?<=^|\s)(?:#|--|\/\/) .*/gm;

/** A cell's text, lightly marked. The editor's real highlighter would cost a visitor too much. */
export function SourceText({ text }: { text: string }): JSX.Element {
  const pieces = [];
  let end = 0;
  for (const found of text.matchAll(text.startsWith("```") ? FENCED : COMMAND)) {
    const sort = found.groups?.verb ? "verb" : found.groups?.quoted ? "quoted" : "remark";
    pieces.push(text.slice(end, found.index), <span class={sort}>{found[0]}</span>);
    end = found.index + found[0].length;
  }
  return <pre>{pieces}{text.slice(end)}</pre>;
}
