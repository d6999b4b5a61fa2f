/** How `cairn shell` takes a line. */
import { forEachChild, parse, type SyntaxNode } from "unbash";
import { isFunction } from "./mentions.ts";
import { type Environment, isWriting, nodesIn } from "./rehearsal.ts";

export type Manner = {
  /** It is for looking about, tidying or editing by hand, and so is not recorded. */
  readonly isPlain: boolean;
  /** It changes the folder or variables of the lines after it, and so is never skipped. */
  readonly setsState: boolean;
  /** The builtin that is all of the line, if what that sets will end with the line. */
  readonly inVain?: string;
};

const SETTERS = /^(?:cd|export|unset|declare|source|\.)$/;
/** Besides functions, such as those of Conda and of environment modules. */
const MAY_SET = /^(?:eval|read)$/;
const FLEETING = /^(?:alias|umask|ulimit|set|shopt|pushd|trap)$/;
const PLAIN =
  /^(?:ls|tree|pwd|clear|rm|rmdir|git|tig|cairn|less|more|bat|man|vi|vim|nvim|nano|emacs|top|htop)$/;

function setsState(node: SyntaxNode, environment: Environment): boolean {
  if (node.type === "Command") {
    const name = node.name?.value;
    return name === undefined || SETTERS.test(name) || MAY_SET.test(name) ||
      isFunction(name, environment);
  }
  let isFound = node.type === "Function";
  // What a subshell sets ends with it, and a loop's variables are for the loop.
  if (!["Subshell", "For", "While"].includes(node.type)) {
    forEachChild(node, (child) => void (isFound ||= setsState(child, environment)));
  }
  return isFound;
}

export function mannerOf(command: string, environment: Environment): Manner {
  const tree = parse(command);
  const isPlain = nodesIn(tree).every((node) =>
    node.type === "Command"
      ? node.name === undefined || PLAIN.test(node.name.value) || SETTERS.test(node.name.value)
      : node.type !== "Redirect" || !isWriting(node)
  );
  const [only, ...others] = nodesIn(tree).filter((node) => node.type === "Command");
  const name = others.length === 0 && only?.args.length > 0 ? only.name?.value ?? "" : "";
  const inVain = FLEETING.test(name) ? name : undefined;
  return { isPlain, setsState: setsState(tree, environment), inVain };
}
