/** Prose is written as plain Markdown; the marks that make its lines prose are added for it. */
import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { Pick } from "../forms/pickers.tsx";

type Props = { text: string; onChange(text: string): void };

const STYLES: Readonly<Record<string, string>> = {
  ">": "Text",
  "#": "Title",
  "##": "Heading",
  "###": "Subheading",
};

export function isProseText(text: string): boolean {
  return /^[#>-]/.test(text);
}

function marked(style: string, body: string): string {
  if (style !== ">") {
    return `${style} ${body.replace(/\s*\n\s*/g, " ")}`;
  }
  // An indented line continues the one above as it stands, but cannot be the first.
  const hasMark = (line: string, at: number) => (at === 0 ? /^-/ : /^-|^\s+\S/).test(line);
  return body.split("\n").map((line, at) => hasMark(line, at) ? line : `> ${line}`.trimEnd())
    .join("\n");
}

export function ProseBox({ text, onChange }: Props): JSX.Element {
  const [style, setStyle] = useState(/^#+/.exec(text)?.[0] ?? ">");
  const [body, setBody] = useState(text.replace(style === ">" ? /^> ?/gm : /^#+ */, ""));
  const box = useRef<HTMLTextAreaElement>(null);
  useLayoutEffect(() => box.current?.focus(), []);
  function change(nextStyle: string, nextBody: string): void {
    setStyle(nextStyle);
    setBody(nextBody);
    onChange(marked(nextStyle, nextBody));
  }
  return (
    <div class="form">
      <textarea
        ref={box}
        aria-label="Text"
        placeholder="Write in Markdown"
        rows={Math.max(2, body.split("\n").length)}
        value={body}
        onInput={(event) => change(style, event.currentTarget.value)}
      />
      <Pick
        label="Style"
        value={style}
        choices={Object.keys(STYLES)}
        wordFor={(mark) => STYLES[mark] ?? "Small heading"}
        onChange={(next) => change(next, body)}
      />
    </div>
  );
}
