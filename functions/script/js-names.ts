/** The names that JavaScript or TypeScript uses without defining them, and those it exports. */
import { type CodeNames, namesOfTree } from "./code-names.ts";
import grammars from "./grammars.cts";
import { childrenOf, type SyntaxNode } from "./syntax-tree.ts";

const SCOPES = new Set([
  "ArrowFunction",
  "Block",
  "CatchClause",
  "ClassExpression",
  "ForStatement",
  "FunctionDeclaration",
  "FunctionExpression",
  "MethodDeclaration",
  "Property",
  "SwitchBody",
]);

const UNPUBLISHED = new Set(["AmbientDeclaration", "InterfaceDeclaration", "TypeAliasDeclaration"]);

type Scope = { readonly defined: Set<string>; readonly used: Set<string> };

const newScope = (): Scope => ({ defined: new Set(), used: new Set() });

const freeIn = ({ used, defined }: Scope) => [...used].filter((name) => !defined.has(name));

function visit(node: SyntaxNode, code: string, outer: Scope): void {
  const scope = SCOPES.has(node.name) ? newScope() : outer;
  const children = childrenOf(node);
  for (const child of children) {
    const text = () => code.slice(child.from, child.to);
    const isShorthand = node.name === "Property" && children.length === 1;
    if (node.name === "ExportGroup" && child.prevSibling?.name === "as") {
      continue;
    }
    if (child.name === "VariableName" || isShorthand) {
      scope.used.add(text());
    } else if (child.name === "VariableDefinition") {
      (node.name === "FunctionDeclaration" ? outer : scope).defined.add(text());
    } else if (child.name === "TypeDefinition" && node.name === "EnumDeclaration") {
      scope.defined.add(text());
    } else if (child.name !== "AmbientDeclaration") {
      visit(child, code, scope);
    }
  }
  if (scope !== outer) {
    freeIn(scope).forEach((name) => outer.used.add(name));
  }
}

function exportsOf(declaration: SyntaxNode, code: string): string[] {
  const [, exported] = childrenOf(declaration);
  if (exported === undefined || exported.name === "default" || UNPUBLISHED.has(exported.name)) {
    return [];
  }
  if (exported.name === "ExportGroup") {
    return exported.getChildren("VariableName")
      .filter((name) => name.nextSibling?.name !== "as")
      .map(({ from, to }) => code.slice(from, to));
  }
  const scope = newScope();
  visit(exported, code, scope);
  return [...scope.defined];
}

export function namesInJavaScript(code: string, isTypeScript: boolean): CodeNames {
  const parser = grammars.javascript();
  const tree = (isTypeScript ? parser.configure({ dialect: "ts" }) : parser).parse(code);
  return namesOfTree(tree, code, (top, names) => {
    const scope = newScope();
    visit(top, code, scope);
    freeIn(scope).forEach((name) => names.mentioned.add(name));
    const declarations = top.getChildren("ExportDeclaration");
    declarations.flatMap((declaration) => exportsOf(declaration, code))
      .forEach((name) => names.published.add(name));
    const last = childrenOf(top).findLast(({ name }) => name !== ";");
    names.givesValue = last?.name === "ExpressionStatement" || last?.name === "Block" ||
      declarations.some((declaration) => declaration.getChild("default") !== null);
  });
}
