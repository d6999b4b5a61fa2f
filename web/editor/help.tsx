import type { JSX } from "preact";

/** A line of a signature's help, in which backticks mark what is typed. */
export function Help({ text }: { text: string }): JSX.Element {
  const parts = text.split("`").map((part, at) =>
    at % 2 === 1 ? <code key={at}>{part}</code> : part
  );
  return <span class="help">{parts}</span>;
}
