import type { JSX } from "preact";

const COMMAND =
  /(?<verb>^(?:group by\b|[\w-]+)|(?<=:: ?)\w+)|(?<quoted>"(?:[^"\\\n]|\\.)*")|(?<=\s)#.*/g;
const QUOTED_OR_REMARK =
  /(?<quoted>"(?:[^"\\\n]|\\.)*"|'[^'\n]*')|^```.*|(?<=^|\s)(?:#|--|\/\/) .*/.source;

const codeWith = (keywords: string, flags: string) =>
  new RegExp(`${QUOTED_OR_REMARK}|(?<![\\w.])(?<verb>${keywords.replaceAll(" ", "|")})\\b`, flags);

const SQL = codeWith(
  "select distinct from where group order by having limit with as join left on union case when " +
    "then else end and or not in is null over desc",
  "gim",
);

const CODE = codeWith(
  "const let function def lambda class return if elif else for while in of import from export " +
    "as new await try catch except and or not is",
  "gm",
);

/** A cell's text, lightly marked. The editor's real highlighter would cost a visitor too much. */
export function SourceText({ text }: { text: string }): JSX.Element {
  const pieces = [];
  let end = 0;
  const pattern = /^`+sql/i.test(text) ? SQL : text.startsWith("```") ? CODE : COMMAND;
  for (const found of text.matchAll(pattern)) {
    const sort = found.groups?.verb ? "verb" : found.groups?.quoted ? "quoted" : "remark";
    pieces.push(text.slice(end, found.index), <span class={sort}>{found[0]}</span>);
    end = found.index + found[0].length;
  }
  return <pre>{pieces}{text.slice(end)}</pre>;
}
