/** Users' values in Markdown, where they must stay text. Only what would mean something is escaped. */
import type { TextArtifact } from "../../chain/artifacts.ts";

/** An underscore within a word is no emphasis, and a bracket is no link without what follows it. */
const INLINE = /[\\*`~]|<(?=\S)|&(?=#?\w+;)|(?<=\])[(:]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu;
const BLOCK_START = /^([ \t]{0,8})([#>|]|[-+=](?=[-=:|\s]|$)|:(?=-))/gm;
const NUMBERED = /^([ \t]{0,8}\d{1,9})([.)])(?=\s|$)/gm;

export function escaped(text: string): string {
  return text.replace(INLINE, "\\$&").replace(BLOCK_START, "$1\\$2").replace(NUMBERED, "$1\\$2");
}

/** For a heading, which ends with its line. */
export function escapedLine(text: string): string {
  return escaped(text.replace(/\s+/g, " ").trim());
}

/** Plain text keeps its lines, each as a paragraph. */
export function asMarkdown({ format, text }: TextArtifact): string {
  return format === "markdown" ? text : escaped(text).replace(/\n+/g, "\n\n");
}
