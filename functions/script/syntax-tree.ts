/** The trees that Lezer's parsers give. */
import type { parser } from "@lezer/python";

export type Tree = ReturnType<typeof parser.parse>;
export type SyntaxNode = Tree["topNode"];

/** A node's children, but for comments. */
export function childrenOf(node: SyntaxNode): SyntaxNode[] {
  const children: SyntaxNode[] = [];
  for (let child = node.firstChild; child !== null; child = child.nextSibling) {
    if (!child.name.endsWith("Comment")) {
      children.push(child);
    }
  }
  return children;
}
