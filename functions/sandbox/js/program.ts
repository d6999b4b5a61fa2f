/** Turns a cell's text into a function of its inputs that gives its value and its names. */
import { type Node, parse, type Pattern, type Program as Tree } from "acorn";
import { codePlace } from "../../chain/code-place.ts";
import { ProblemError } from "../../chain/problem.ts";
import { namesInJavaScript } from "../../script/js-names.ts";

export type Program = {
  /** The cell as plain JavaScript, on the same lines. */
  readonly source: string;
  /** Its first line is ours, and the cell's follow. */
  readonly text: string;
  /** The local name behind each exported one. */
  readonly exports: [exported: string, local: string][];
  /** The functions that one statement defines, with the names that each uses. */
  readonly definitions: [name: string, { source: string; free: string[] }][];
  /** Where the text has more than the source: a line, and so many columns. */
  readonly shift?: { readonly line: number; readonly by: number };
};

type Statement = Tree["body"][number];

const GIVE = ";$cairn=(";

function syntaxProblem(error: unknown, code: string): unknown {
  if (!(error instanceof SyntaxError || error instanceof RangeError)) {
    return error;
  }
  const [, message, line, column] = /^(.*?)(?: \((\d+):(\d+)\))?$/s.exec(error.message) ?? [];
  // Acorn counts columns from 0, and Sucrase from 1.
  const start = Number(column) + Number("raisedAt" in error);
  const at = line === undefined ? undefined : codePlace(code, Number(line), start);
  return new ProblemError(`SyntaxError: ${message.replace(/\.?$/, ".")}`, { at });
}

const treeOf = (source: string) =>
  parse(source, { ecmaVersion: "latest", sourceType: "module", locations: true });

/** As in a console, a last `{…}` is an object if it can be one. */
export async function plainJavaScript(code: string, isTypeScript: boolean): Promise<string> {
  const sucrase = isTypeScript ? await import("sucrase") : undefined;
  const plain = (text: string) => {
    const options = { disableESTransforms: true, keepUnusedImports: true };
    const source = sucrase?.transform(text, { transforms: ["typescript"], ...options }).code ??
      text;
    treeOf(source);
    return source;
  };
  const start = `\n${code}`.lastIndexOf("\n{");
  try {
    if (start !== -1 && code.endsWith("}") && !/\)\s*$/.test(code.slice(0, start))) {
      return plain(`${code.slice(0, start)};(${code.slice(start)})`);
    }
  } catch {
    // It is a block after all.
  }
  try {
    return plain(code);
  } catch (error) {
    throw syntaxProblem(error, code);
  }
}

function namesOfPattern(pattern: Pattern | null): string[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern.name];
    case "ObjectPattern":
      return pattern.properties.flatMap((one) => namesOfPattern("value" in one ? one.value : one));
    case "ArrayPattern":
      return pattern.elements.flatMap(namesOfPattern);
    case "AssignmentPattern":
      return namesOfPattern(pattern.left);
    case "RestElement":
      return namesOfPattern(pattern.argument);
    default:
      return [];
  }
}

function declaredBy(node: Statement): string[] {
  if (node.type === "VariableDeclaration") {
    return node.declarations.flatMap(({ id }) => namesOfPattern(id));
  }
  return node.type === "FunctionDeclaration" || node.type === "ClassDeclaration"
    ? [node.id.name]
    : [];
}

function definedBy(node: Statement, source: string): [string, string][] {
  const textOf = ({ start, end }: Node) => source.slice(start, end);
  if (node.type === "VariableDeclaration" && node.kind === "const") {
    return node.declarations.filter(({ init }) => init?.type.endsWith("FunctionExpression"))
      .map((one) => [textOf(one.id), `const ${textOf(one)}`]);
  }
  return node.type === "FunctionDeclaration" ? [[node.id.name, textOf(node)]] : [];
}

/** `source` is what `plainJavaScript` gave, or a part of it; `inputs` are the names it is given. */
export function programOf(source: string, inputs: readonly string[]): Program {
  const body = treeOf(source).body.filter(({ type }) => type !== "EmptyStatement");
  const exports: Program["exports"] = [];
  const statements: Statement[] = [];
  const edits: { from: number; to: number; text: string }[] = [];
  let shift: Program["shift"];
  const blank = (from: number, to: number) =>
    edits.push({ from, to, text: `;${source.slice(from + 1, to).replace(/[^\n]/g, " ")}` });
  const give = ({ start, end, loc }: Node) => {
    const text = source.slice(start, end).replace(/;$/, "")
      .replace(/^export\s+default\b/, (words) => words.replace(/\S/g, " "));
    edits.push({ from: start, to: end, text: `${GIVE}${text});` });
    shift = { line: loc?.start.line ?? 0, by: GIVE.length };
  };
  for (const node of body) {
    if (node.type === "ImportDeclaration" || ("source" in node && node.source)) {
      throw new ProblemError("A cell cannot import modules.", {
        mend: "What a cell above exports is there by its name.",
        at: codePlace(source, node.loc?.start.line ?? 1),
      });
    }
    if (node.type === "ExportNamedDeclaration") {
      blank(node.start, node.declaration?.start ?? node.end);
      const nameOf = ({ start, end }: Node) => source.slice(start, end);
      node.specifiers.forEach((one) => exports.push([nameOf(one.exported), nameOf(one.local)]));
      if (node.declaration) {
        declaredBy(node.declaration).forEach((name) => exports.push([name, name]));
        statements.push(node.declaration);
      }
    } else if (node.type === "ExportDefaultDeclaration") {
      give(node);
    } else if (node.type !== "ExpressionStatement") {
      statements.push(node);
    } else if (node === body.at(-1) && !shift && !isDoneForEffect(node.expression, source)) {
      give(node);
    }
  }
  const edited = edits.reduceRight(
    (text, edit) => text.slice(0, edit.from) + edit.text + text.slice(edit.to),
    source,
  );
  const exported = exports.map(([, local]) => local);
  const locals = [...new Set([...inputs, ...statements.flatMap(declaredBy), ...exported])];
  const text = `(files)=>async function(${inputs.join()}){"use strict";let $cairn;{\n${edited}\n` +
    `;return[await $cairn,[${locals.map((name) => `["${name}",${name}]`).join()}]]}}`;
  const definitions = statements.flatMap((node) => definedBy(node, source))
    .map((
      [name, own],
    ): Program["definitions"][number] => [name, {
      source: own,
      free: [...namesInJavaScript(own, false).mentioned],
    }]);
  return { source, text, exports, definitions, shift };
}

/** An assignment has no value worth keeping, and nor has what an `enum` is turned into. */
function isDoneForEffect(expression: Node, source: string): boolean {
  return /^(?:Assignment|Update)Expression$/.test(expression.type) ||
    /\((\w+) \|\| \(\1 = \{\}\)\)$/.test(source.slice(expression.start, expression.end));
}
