/** What a shared page says before its script runs: to link previews, and to the browser. */
import type { Draft } from "../chain/draft.ts";
import { counted } from "../chain/counted.ts";
import { columnsOf, headingOf, plainText } from "../script/prose-lines.ts";

/** No script runs but our own, and nothing is loaded from elsewhere. Styles are set inline. */
export const PAGE_POLICY = "default-src 'none'; script-src 'self'; " +
  "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; connect-src 'self'; " +
  "base-uri 'none'; form-action 'self'";

const LONGEST_DESCRIPTION = 200;

function escaped(text: string): string {
  return text.replace(/["&<>]/g, (letter) => `&#${letter.charCodeAt(0)};`);
}

/** The start of the workflow's first paragraph. */
function descriptionOf({ entries }: Draft): string {
  for (const { cell, frozen } of entries) {
    if (cell.command === "prose" && !frozen) {
      const lines = columnsOf(String(cell.args.markdown).slice(0, 2000)).join("\n").split("\n");
      const letters = [...plainText(lines.filter((line) => !headingOf(line)).join("\n"))];
      if (letters.length > 0) {
        const rest = letters.length > LONGEST_DESCRIPTION ? "…" : "";
        return letters.slice(0, LONGEST_DESCRIPTION).join("") + rest;
      }
    }
  }
  const cells = entries.filter(({ cell }) => cell.command !== "prose");
  return `A data notebook of ${counted(cells.length, "cell")}, with its results.`;
}

export type Head = {
  readonly title: string;
  readonly draft: Draft;
  /** Where the page gets its workflow. It is asked for along with the script, not after it. */
  readonly address: string;
  readonly tags?: readonly string[];
};

export function withHead(page: string, { title, draft, address, tags = [] }: Head): string {
  const description = escaped(descriptionOf(draft));
  const head = [
    ...tags,
    `<title>${escaped(title)} · Cairn</title>`,
    `<meta name="description" content="${description}">`,
    `<meta property="og:type" content="article">`,
    `<meta property="og:site_name" content="Cairn">`,
    `<meta property="og:title" content="${escaped(title)}">`,
    `<meta property="og:description" content="${description}">`,
    `<meta name="twitter:card" content="summary">`,
    `<link rel="preload" as="fetch" crossorigin href="${escaped(address)}">`,
  ];
  // A function, or a `$` in the title would be read as a pattern.
  return page.replace("<title>Cairn</title>", () => head.join("\n    "));
}
