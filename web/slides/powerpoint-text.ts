/** Markdown as PowerPoint's runs of text. */
import type { MarkedToken, Token } from "marked";
import { SAFE_LINK, textOf, tokensOf } from "../cells/markdown.tsx";

export type Style = {
  bold?: boolean;
  italic?: boolean;
  strike?: "sngStrike";
  fontFace?: string;
  fontSize?: number;
  color?: string;
  hyperlink?: { url: string };
  bullet?: true | { type: "number" };
  indentLevel?: number;
  breakLine?: boolean;
};

export type Run = { text: string; options: Style };

export const MONO = "Consolas";

/** XML cannot hold most control characters, and PowerPoint refuses a file that has one. */
export function writable(text: string): string {
  return text.toWellFormed().replace(/[^\P{Cc}\n\t]|[\ufffe\uffff]/gu, " ");
}

function runsOf(tokens: readonly Token[] = [], style: Style): Run[] {
  const run = (text: string, more?: Style) => [{
    text: writable(text).replaceAll("\n", " "),
    options: { ...style, ...more },
  }];
  // With no extension in use, every token is one of marked's own.
  return (tokens as MarkedToken[]).flatMap((token) => {
    switch (token.type) {
      case "strong":
        return runsOf(token.tokens, { ...style, bold: true });
      case "em":
        return runsOf(token.tokens, { ...style, italic: true });
      case "del":
        return runsOf(token.tokens, { ...style, strike: "sngStrike" });
      case "codespan":
        return run(token.text, { fontFace: MONO });
      case "link":
      case "image": {
        const isOutward = SAFE_LINK.test(token.href) && URL.canParse(token.href);
        const link = isOutward ? { hyperlink: { url: new URL(token.href).href } } : {};
        return runsOf(token.tokens, { ...style, ...link });
      }
      case "text":
        return token.tokens ? runsOf(token.tokens, style) : run(textOf(token.text));
      case "escape":
        return run(token.text);
      default:
        return run(token.raw);
    }
  });
}

type Setting = { size: number; accent: string; depth: number };

function paragraphsOf(tokens: readonly Token[], setting: Setting): Run[][] {
  const { size, accent, depth } = setting;
  return (tokens as MarkedToken[]).flatMap((token): Run[][] => {
    switch (token.type) {
      case "heading": {
        const fontSize = size * ([2, 1.6][token.depth - 1] ?? 1.2);
        return [runsOf(token.tokens, { bold: true, fontSize, color: accent })];
      }
      case "paragraph":
      case "text":
        return [runsOf(token.tokens, {})];
      case "blockquote":
        return paragraphsOf(token.tokens, setting);
      case "list":
        return token.items.flatMap((item) => {
          const inner = paragraphsOf(item.tokens, { ...setting, depth: depth + 1 });
          const bullet = token.ordered ? { type: "number" } as const : true;
          Object.assign(inner[0]?.[0]?.options ?? {}, { bullet, indentLevel: depth });
          return inner;
        });
      case "space":
      case "def":
      case "checkbox":
        return [];
      default:
        return writable(token.raw).trim().split("\n")
          .map((text) => [{ text, options: { fontFace: MONO, fontSize: size * 0.7 } }]);
    }
  });
}

export function markdownRuns(markdown: string, size: number, accent: string): Run[] {
  return paragraphsOf(tokensOf(markdown), { size, accent, depth: 0 }).flatMap((runs) =>
    runs.map((run, at) => ({
      ...run,
      options: { ...run.options, breakLine: at === runs.length - 1 },
    }))
  );
}
