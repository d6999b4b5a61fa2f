/** What a reader sees of a web page, and where it links to. */
import { Parser } from "htmlparser2";
import type { Page } from "./page-request.ts";

export type WebPage = { readonly title: string; readonly text: string; readonly links: URL[] };

const UNSEEN = new Set([
  "script",
  "style",
  "template",
  "noscript",
  "svg",
  "iframe",
  "select",
  "title",
]);

const PARAGRAPHS = new Set(
  `address article aside blockquote details dl fieldset figure footer form h1 h2 h3 h4 h5 h6 header
  hr main nav ol p pre section table ul`.split(/\s+/),
);

const LINES = new Set(["br", "caption", "dd", "div", "dt", "figcaption", "li", "summary", "tr"]);

function decodedAs(encoding: string | undefined, bytes: Uint8Array, fatal = false) {
  try {
    return encoding && new TextDecoder(encoding, { fatal }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Servers say Latin-1 of anything, so bytes that are valid UTF-8 are taken as that. */
export function textOfPage({ bytes = new Uint8Array(), charset }: Page): string {
  const head = String.fromCharCode(...bytes.subarray(0, 1024));
  const marked = head.startsWith("\xff\xfe")
    ? "utf-16le"
    : head.startsWith("\xfe\xff")
    ? "utf-16be"
    : undefined;
  const stated = marked ?? charset ?? /<meta[^>]+charset=["']?([\w-]+)/i.exec(head)?.[1];
  const isVague = /^(?:iso-8859-1|(?:us-)?ascii|)$/i.test(stated ?? "");
  return decodedAs(isVague ? undefined : stated, bytes) ?? decodedAs("utf-8", bytes, true) ??
    decodedAs("windows-1252", bytes) ?? "";
}

type Attributes = Readonly<Record<string, string | undefined>>;

/** A frame, and a page that a `<meta>` sends the reader on to, count as links. */
function targetOf(name: string, attributes: Attributes): string | undefined {
  if (name === "meta" && attributes["http-equiv"]?.toLowerCase() === "refresh") {
    return /\burl\s*=\s*["']?([^"']+)/i.exec(attributes.content ?? "")?.[1];
  }
  if (name === "frame" || name === "iframe") {
    return attributes.src;
  }
  return name === "a" || name === "area" ? attributes.href : undefined;
}

/** In XHTML `<script/>` is closed, and in HTML it is not. */
export function readHtml(html: string, address: URL, isXhtml = false): WebPage {
  const pieces: string[] = [];
  const targets: string[] = [];
  const open: { name: string; isUnseen: boolean; isPre: boolean }[] = [];
  let base: string | undefined;
  let title = "";
  /** What is to stand before the next word: the widest gap that was asked for. */
  let gap = "";
  const widen = (wider: string) => {
    const gaps = ["", " ", "\n", "\n\n"];
    gap = gaps.indexOf(wider) > gaps.indexOf(gap) ? wider : gap;
  };
  const part = (name: string) =>
    widen(PARAGRAPHS.has(name) ? "\n\n" : LINES.has(name) ? "\n" : /^t[dh]$/.test(name) ? " " : "");

  new Parser({
    onopentag(name, attributes) {
      const outer = open.at(-1);
      const isUnseen = outer?.isUnseen || UNSEEN.has(name) || Object.hasOwn(attributes, "hidden");
      open.push({ name, isUnseen, isPre: outer?.isPre || name === "pre" });
      part(name);
      const target = targetOf(name, attributes);
      if (name === "base") {
        base ??= attributes.href;
      } else if (target !== undefined) {
        targets.push(target);
      }
    },
    onclosetag(name) {
      open.pop();
      part(name);
    },
    ontext(text) {
      const { name, isUnseen, isPre } = open.at(-1) ?? {};
      if (name === "title" && !open.at(-2)?.isUnseen) {
        title += text;
      }
      for (const [run, space] of isUnseen ? [] : text.matchAll(isPre ? /[^]+/g : /(\s+)|\S+/g)) {
        if (space === undefined) {
          pieces.push(gap, run);
          gap = "";
        } else {
          widen(" ");
        }
      }
    },
  }, { recognizeSelfClosing: isXhtml }).end(html);

  const root = URL.parse(base ?? "", address) ?? address;
  return {
    title: title.replace(/\s+/g, " ").trim(),
    text: pieces.join("").trim(),
    links: targets.flatMap((target) => URL.parse(target, root) ?? []),
  };
}
