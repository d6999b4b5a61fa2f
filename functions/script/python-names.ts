/** The names that Python code may use before it binds them, and those it binds at its top level. */
import { type CodeNames, namesOfTree } from "./code-names.ts";
import grammars from "./grammars.cts";
import { childrenOf, type SyntaxNode } from "./syntax-tree.ts";

/** A module or a class binds names as it goes; a function's are its own throughout. */
class Scope {
  readonly isOrdered: boolean;
  readonly bound = new Set<string>();
  readonly used = new Set<string>();
  readonly deleted = new Set<string>();
  readonly global = new Set<string>();
  /** Of a comprehension: where `:=` binds. */
  around?: Scope;
  /** What is bound whichever way the code has come. */
  certain = new Set<string>();

  constructor(isOrdered: boolean) {
    this.isOrdered = isOrdered;
  }

  use(name: string): void {
    if (!this.isOrdered || !this.certain.has(name)) {
      this.used.add(name);
    }
  }

  bind(name: string): void {
    this.bound.add(name);
    this.certain.add(name);
  }

  /** Visits code that may not run. */
  perhaps(visit: () => void): void {
    const before = this.certain;
    this.certain = new Set(before);
    visit();
    this.certain = before;
  }

  free(): string[] {
    return [...this.used].filter((name) =>
      this.isOrdered || !this.bound.has(name) || this.global.has(name)
    );
  }
}

const TARGET_GROUPS = new Set(["TupleExpression", "ArrayExpression", "ParenthesizedExpression"]);
const BRANCHING = new Set(["IfStatement", "WhileStatement", "TryStatement", "MatchBody"]);

class Walk {
  readonly module = new Scope(true);
  readonly imports = new Set<string>();
  private readonly code: string;

  constructor(code: string) {
    this.code = code;
  }

  visit(node: SyntaxNode, scope: Scope): void {
    const parts = childrenOf(node);
    switch (node.name) {
      case "VariableName":
        return scope.use(this.text(node));
      case "CapturePattern":
        return this.bindAll(parts, scope);
      case "AssignStatement":
        return this.assignment(parts, scope);
      case "NamedExpression":
        this.assignment(parts, scope);
        // The loop may make no turn, so the name is not certain to be bound.
        return void scope.around?.bound.add(this.text(parts[0]));
      case "UpdateStatement":
        this.visitAll(parts, scope);
        return this.bindAll(parts.slice(0, 1), scope);
      case "TypeDefinition":
        return this.bindAll(parts.slice(0, 2), scope);
      case "DeleteStatement":
        this.visitAll(parts, scope);
        return this.namesOf(node).forEach((name) => scope.deleted.add(name));
      case "ScopeStatement":
        return this.namesOf(node).forEach((name) =>
          parts[0].name === "global" ? scope.global.add(name) : scope.bind(name)
        );
      case "ImportStatement":
        return this.importing(parts, scope);
      case "ForStatement":
        return this.loop(parts, scope);
      case "FunctionDefinition":
      case "LambdaExpression":
      case "ClassDefinition":
        return this.definition(node, parts, scope);
    }
    if (parts.some(({ name }) => name === "for")) {
      return this.comprehension(parts, scope);
    }
    for (const part of parts) {
      if (part.prevSibling?.name === "as") {
        this.bindAll([part], scope);
      } else if (BRANCHING.has(node.name) && /^(?:Body|MatchClause)$/.test(part.name)) {
        scope.perhaps(() => this.visit(part, scope));
      } else if (node.name !== "ArgList" || this.text(part.nextSibling) !== "=") {
        this.visit(part, scope);
      }
    }
  }

  private text(node: SyntaxNode | null): string {
    // Python compares names in this form.
    return node === null ? "" : this.code.slice(node.from, node.to).normalize("NFKC");
  }

  private namesOf(node: SyntaxNode): string[] {
    return node.getChildren("VariableName").map((name) => this.text(name));
  }

  private visitAll(nodes: readonly SyntaxNode[], scope: Scope): void {
    nodes.forEach((node) => this.visit(node, scope));
  }

  private bindAll(targets: readonly SyntaxNode[], scope: Scope): void {
    for (const target of targets) {
      if (target.name === "VariableName") {
        scope.bind(this.text(target));
      } else if (TARGET_GROUPS.has(target.name)) {
        this.bindAll(childrenOf(target), scope);
      } else {
        this.visit(target, scope);
      }
    }
  }

  private assignment(parts: readonly SyntaxNode[], scope: Scope): void {
    const last = parts.findLastIndex(({ name }) => name === "AssignOp");
    if (last !== -1) {
      this.visitAll(parts.slice(last), scope);
      this.bindAll(parts.slice(0, last), scope);
    }
  }

  private importing(parts: readonly SyntaxNode[], scope: Scope): void {
    const isFrom = parts[0].name === "from";
    const start = parts.findIndex(({ name }) => name === "import");
    if (isFrom) {
      this.imports.add(this.text(parts[1]));
    }
    let name: string | undefined;
    for (const [index, part] of parts.entries()) {
      const before = parts[index - 1]?.name;
      if (index > start && part.name === "VariableName" && before !== ".") {
        name = this.text(part);
        if (!isFrom && before !== "as") {
          this.imports.add(name);
        }
      }
      if (name !== undefined && (part.name === "," || index === parts.length - 1)) {
        scope.bind(name);
      }
    }
  }

  private loop(parts: readonly SyntaxNode[], scope: Scope): void {
    const within = parts.findIndex(({ name }) => name === "in");
    const body = parts.findIndex(({ name }) => name === "Body");
    this.visitAll(parts.slice(within, body), scope);
    scope.perhaps(() => {
      this.bindAll(parts.slice(0, within), scope);
      this.visitAll(parts.slice(body), scope);
    });
  }

  private comprehension(parts: readonly SyntaxNode[], outer: Scope): void {
    const scope = new Scope(false);
    scope.around = outer.around ?? outer;
    let clause = "";
    let loops = 0;
    for (const part of parts) {
      clause = ["for", "in", "if"].includes(part.name) ? part.name : clause;
      loops += part.name === "for" ? 1 : 0;
      if (clause === "for") {
        this.bindAll([part], scope);
      } else {
        // The first sequence is found outside: [x for x in x].
        this.visit(part, clause === "in" && loops === 1 ? outer : scope);
      }
    }
    scope.free().forEach((name) => outer.use(name));
  }

  private definition(node: SyntaxNode, parts: readonly SyntaxNode[], outer: Scope): void {
    const scope = new Scope(node.name === "ClassDefinition");
    const own = node.name === "LambdaExpression" ? null : node.getChild("VariableName");
    for (const part of parts) {
      if (part.name === "ParamList") {
        for (const piece of childrenOf(part)) {
          const isName = piece.name === "VariableName" && piece.prevSibling?.name !== "AssignOp";
          isName ? scope.bind(this.text(piece)) : this.visit(piece, outer);
        }
      } else if (part.from !== own?.from) {
        this.visit(part, part.name === "ArgList" ? outer : scope);
      }
    }
    this.bindAll(own === null ? [] : [own], outer);
    scope.free().forEach((name) => (scope.global.has(name) ? this.module : outer).use(name));
    [...scope.global].filter((name) => scope.bound.has(name))
      .forEach((name) => this.module.bound.add(name));
  }
}

export function namesInPython(code: string): CodeNames {
  return namesOfTree(grammars.python().parse(code), code, (top, names) => {
    const walk = new Walk(code);
    const { module } = walk;
    walk.visit(top, module);
    module.free().forEach((name) => names.mentioned.add(name));
    walk.imports.forEach((name) => names.imports.add(name));
    for (const name of [...module.bound, ...module.deleted]) {
      if (!name.startsWith("_")) {
        names.published.add(name);
      }
    }
    module.deleted.forEach((name) => names.deleted.add(name));
    const last = childrenOf(top).at(-1)?.name;
    names.givesValue = last === "ExpressionStatement" || last === "StatementGroup";
  });
}
