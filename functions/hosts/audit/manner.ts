/** How `cairn shell` takes a line. */
import { forEachChild, parse, type SyntaxNode } from "unbash";
import { isWriting, nodesIn } from "./rehearsal.ts";

export type Manner = {
  /** It is for looking about, tidying or editing by hand, and so is not recorded. */
  readonly isPlain: boolean;
  /** It changes the folder or variables of the lines after it, and so is never skipped. */
  readonly setsState: boolean;
};

const SETTERS = /^(?:cd|export|unset|declare|source|\.)$/;
const PLAIN =
  /^(?:ls|tree|pwd|clear|rm|rmdir|git|tig|cairn|less|more|bat|man|vi|vim|nvim|nano|emacs|top|htop)$/;

function setsState(node: SyntaxNode): boolean {
  if (node.type === "Command") {
    return node.name === undefined || SETTERS.test(node.name.value);
  }
  let isFound = node.type === "Function";
  // What a subshell sets ends with it, and a loop's variables are for the loop.
  if (!["Subshell", "For", "While"].includes(node.type)) {
    forEachChild(node, (child) => void (isFound ||= setsState(child)));
  }
  return isFound;
}

export function mannerOf(command: string): Manner {
  const tree = parse(command);
  const isPlain = nodesIn(tree).every((node) =>
    node.type === "Command"
      ? node.name === undefined || PLAIN.test(node.name.value) || SETTERS.test(node.name.value)
      : node.type !== "Redirect" || !isWriting(node)
  );
  return { isPlain, setsState: setsState(tree) };
}
