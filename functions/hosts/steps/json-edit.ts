/** A JSON merge patch (RFC 7396), applied so that the file keeps its layout, comments and digits. */
import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import {
  applyEdits,
  findNodeAtLocation,
  getNodeValue,
  modify,
  type Node,
  type ParseError,
  parseTree,
} from "jsonc-parser";
import { placeAt } from "../../chain/problem.ts";
import { HopelessError } from "./trial.ts";

function treeOf(text: string, what: string): Node {
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  if (tree?.type !== "object" || errors.length > 0) {
    const { line } = placeAt(text, errors[0]?.offset ?? 0);
    throw new HopelessError(`${what} is no JSON object: see its line ${line}.`);
  }
  return tree;
}

const sourceOf = (text: string, { offset, length }: Node) => text.slice(offset, offset + length);

export function editJson(old: string, patch: string): string {
  const [mark] = /^\uFEFF?/.exec(old) ?? [""];
  let text = old.trim() === "" ? "{}\n" : old.slice(mark.length);
  const [indent] = /^[ \t]+(?=")/m.exec(text) ?? ["  "];
  const formattingOptions = { insertSpaces: indent[0] === " ", tabSize: indent.length };

  // The library writes values, and a long number is none in JavaScript: its digits go in afterwards.
  function set(path: string[], source?: string): void {
    const standIn = source && randomUUID();
    text = applyEdits(text, modify(text, path, standIn, { formattingOptions }))
      .replace(`"${standIn}"`, (found) => source ?? found);
  }

  function merge(node: Node, path: string[]): void {
    const present = findNodeAtLocation(treeOf(text, "The file"), path);
    if (node.type === "null") {
      present && set(path);
    } else if (node.type === "object") {
      present?.type === "object" || set(path, "{}");
      for (const { children: [name, value] = [] } of node.children ?? []) {
        merge(value, [...path, name.value]);
      }
    } else if (
      present === undefined || !isDeepStrictEqual(getNodeValue(present), getNodeValue(node)) ||
      longNumbersIn(sourceOf(text, present)) !== longNumbersIn(sourceOf(patch, node))
    ) {
      set(path, sourceOf(patch, node).replace(/\r?\n/g, old.includes("\r\n") ? "\r\n" : "\n"));
    }
  }

  merge(treeOf(patch, "The fence"), []);
  return mark + text;
}

function longNumbersIn(source: string): string | undefined {
  return source.match(/\d{16,}/g)?.join();
}
