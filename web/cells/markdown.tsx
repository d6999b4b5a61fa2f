/** Markdown as elements, never as HTML: what a user wrote cannot run, or load anything. */
import { Lexer, type MarkedToken, type Token, type Tokens } from "marked";
import { type ComponentChild, h, type JSX } from "preact";
import { useMemo } from "preact/hooks";

const ENTITIES: Readonly<Record<string, string>> = {
  "&amp;": "&",
  "&lt;": "<",
  "&gt;": ">",
  "&quot;": '"',
  "&nbsp;": "\u00a0",
};

function decoded(entity: string, digits?: string): string {
  const code = Number(`0${digits}`);
  return code > 0 && code <= 0x10ffff ? String.fromCodePoint(code) : ENTITIES[entity] ?? entity;
}

/** Markdown's own text, with its entities as the characters that they stand for. */
export function textOf(text: string): string {
  return text.replace(/&(?:#(x?[\da-f]+)|\w+);/gi, decoded);
}

/** Where a link may lead. */
export const SAFE_LINK = /^(?:https?:|mailto:|#)/i;

function tableOf({ header, rows }: Tokens.Table): JSX.Element {
  const rowOf = (cells: Tokens.TableCell[], tag: "th" | "td") =>
    h("tr", null, cells.map(({ tokens, align }) => h(tag, { class: align }, nodesOf(tokens))));
  return (
    <div class="scroller" tabIndex={0} role="group" aria-label="Table">
      <table>
        <thead>{rowOf(header, "th")}</thead>
        <tbody>{rows.map((cells) => rowOf(cells, "td"))}</tbody>
      </table>
    </div>
  );
}

function nodesOf(tokens: readonly Token[] = []): ComponentChild[] {
  // With no extension in use, every token is one of marked's own.
  return tokens.map((token) => nodeOf(token as MarkedToken));
}

function nodeOf(token: MarkedToken): ComponentChild {
  switch (token.type) {
    case "heading":
      return h(`h${token.depth}`, null, nodesOf(token.tokens));
    case "paragraph":
      return <p>{nodesOf(token.tokens)}</p>;
    case "blockquote":
    case "strong":
    case "em":
    case "del":
      return h(token.type, null, nodesOf(token.tokens));
    case "list":
      return token.ordered
        ? <ol start={Number(token.start)}>{nodesOf(token.items)}</ol>
        : <ul>{nodesOf(token.items)}</ul>;
    case "checkbox":
      return token.checked ? "☑ " : "☐ ";
    case "table":
      return tableOf(token);
    case "list_item":
      return <li>{nodesOf(token.tokens)}</li>;
    case "codespan":
      return <code>{token.text}</code>;
    case "code":
      return <pre>{token.text}</pre>;
    case "br":
    case "hr":
      return h(token.type, null);
    // An image is a link to it, since showing it would tell its host who is reading.
    case "image":
    case "link": {
      const label = token.text === "" ? token.href : nodesOf(token.tokens);
      return SAFE_LINK.test(token.href)
        ? <a href={token.href} rel="noopener noreferrer nofollow">{label}</a>
        : label;
    }
    case "text":
      return token.tokens ? nodesOf(token.tokens) : textOf(token.text);
    case "escape":
      return token.text;
    case "space":
    case "def":
      return null;
    default:
      return token.raw;
  }
}

/** Nesting as deep as this is no prose, and would overflow the stack of what shows it. */
const TOO_DEEP = /^(?:[ \t]*(?:>|[-+*][ \t]|\d+[.)][ \t])){40}|^[ \t]{200}/m;

export function tokensOf(text: string): Token[] {
  const asTyped: Token[] = [{ type: "code", raw: text, text }];
  try {
    return TOO_DEEP.test(text) ? asTyped : Lexer.lex(text);
  } catch {
    return asTyped;
  }
}

export function Markdown({ text }: { text: string }): JSX.Element {
  return useMemo(() => <div class="prose">{nodesOf(tokensOf(text))}</div>, [text]);
}
