/** A prose cell's lines: what their marks mean, beyond Markdown. */

export type Corner = "tl" | "tr" | "bl" | "br";

export type Heading = { readonly depth: number; readonly text: string };

const CORNER = /^- ?(tl|tr|bl|br)(?: +|$)/i;
const COLUMN_BREAK = /^- ?\/(?: +|$)/;
const HEADING = /^(?:[->] *)?(#{1,6}) *(.*?)\s*$/;

/** A heading may stand alone, or follow the mark of a line of prose. */
export function headingOf(line: string): Heading | undefined {
  const found = HEADING.exec(line);
  return found?.[2] ? { depth: found[1].length, text: found[2] } : undefined;
}

/** Where on a slide the text asks to be put. */
export function cornerOf(text: string): Corner | undefined {
  const corner = CORNER.exec(text)?.[1].toLowerCase();
  return (["tl", "tr", "bl", "br"] as const).find((known) => known === corner);
}

function markdownOf(line: string): string {
  const heading = headingOf(line);
  if (heading !== undefined) {
    return `\n${"#".repeat(heading.depth)} ${heading.text}\n`;
  }
  // In a workflow, the mark that starts a line needs no space after it.
  return line.replace(/^-(?=[^\s-])/, "- ");
}

/** The Markdown of each column: a line that starts with `- /` begins a new one. */
export function columnsOf(text: string): string[] {
  const columns: string[][] = [[]];
  for (const line of text.replace(CORNER, "- ").split("\n")) {
    if (COLUMN_BREAK.test(line)) {
      columns.push([]);
    }
    const rest = line.replace(COLUMN_BREAK, "- ");
    if (rest.trim() !== "-") {
      columns[columns.length - 1].push(markdownOf(rest));
    }
  }
  return columns.filter((lines) => lines.length > 0).map((lines) => lines.join("\n"));
}

/** A line of Markdown without its marks, for a table of contents or a description. */
export function plainText(markdown: string): string {
  return markdown
    .replace(/^[\s>#-]+/gm, "")
    .replace(/!?\[([^[\]]*)\]\([^()]*\)/g, "$1")
    .replace(/\*+|`+|~~|\b_+|_+\b/g, "")
    .replace(/\s+/g, " ")
    .trim();
}
