/** Markdown as elements, never as HTML: what a user wrote cannot run, or load anything. */
import { Lexer, type MarkedToken, type Token } from "marked";
import { type ComponentChild, h, type JSX } from "preact";

const ENTITIES: Readonly<Record<string, string>> = {
  "&amp;": "&",
  "&lt;": "<",
  "&gt;": ">",
  "&quot;": '"',
  "&nbsp;": "\u00a0",
};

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
      return h(token.ordered ? "ol" : "ul", null, nodesOf(token.items));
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
    case "link":
      return /^(?:https?:|mailto:|#)/i.test(token.href)
        ? <a href={token.href} rel="noopener noreferrer nofollow">{nodesOf(token.tokens)}</a>
        : nodesOf(token.tokens);
    case "text":
      return token.tokens
        ? nodesOf(token.tokens)
        : token.text.replace(/&\w+;/g, (entity) => ENTITIES[entity] ?? entity);
    case "escape":
      return token.text;
    case "space":
    case "def":
      return null;
    default:
      return token.raw;
  }
}

export function Markdown({ text }: { text: string }): JSX.Element {
  return <div class="prose">{nodesOf(Lexer.lex(text))}</div>;
}
