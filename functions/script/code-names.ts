/** What a language's analysis finds in the text of a cell, without running it. */
import type { SyntaxNode, Tree } from "./syntax-tree.ts";

export type Stretch = { readonly from: number; readonly to: number };

export type CodeNames = {
  /** Names that something above must give. */
  readonly required: Set<string>;
  /** Names that it takes from above if they are there. Too many cost reuse; too few are errors. */
  readonly mentioned: Set<string>;
  readonly published: Set<string>;
  /** Names that it may take away from the cells below. */
  readonly deleted: Set<string>;
  readonly filesRead: Set<string>;
  readonly filesWritten: Set<string>;
  /** The top-level modules that it imports. */
  readonly imports: Set<string>;
  readonly comments: Stretch[];
  /** Quoted text, in which spacing matters. */
  readonly literals: Stretch[];
  /** Whether it ends in something that may become the current value. */
  givesValue: boolean;
  /** Whether all of it was understood. If not, its text is left as it is. */
  isSound: boolean;
};

export function noNames(): CodeNames {
  return {
    required: new Set(),
    mentioned: new Set(),
    published: new Set(),
    deleted: new Set(),
    filesRead: new Set(),
    filesWritten: new Set(),
    imports: new Set(),
    comments: [],
    literals: [],
    givesValue: false,
    isSound: true,
  };
}

const FILE_CALL = /files\s*\.\s*(text|bytes|write)\s*\(\s*(["'`])((?:(?!\2)[^\\\n])+)\2\s*[,)]/y;
const WORD = /[\p{ID_Start}_$][\p{ID_Continue}$]*/gu;

/** What JavaScript and Python have in common. `walk` adds what the language's scopes tell. */
export function namesOfTree(
  tree: Tree,
  code: string,
  walk: (top: SyntaxNode, names: CodeNames) => void,
): CodeNames {
  const names = noNames();
  tree.iterate({
    enter({ name, type, from, to }) {
      names.isSound &&= !type.isError;
      if (name.endsWith("Comment")) {
        names.comments.push({ from, to });
      } else if (name.endsWith("String") && name !== "ContinuedString") {
        names.literals.push({ from, to });
      } else if (name === "CallExpression") {
        FILE_CALL.lastIndex = from;
        const [, method, , file] = FILE_CALL.exec(code) ?? [];
        if (file !== undefined) {
          (method === "write" ? names.filesWritten : names.filesRead).add(file.normalize("NFC"));
        }
      }
    },
  });
  try {
    walk(tree.topNode, names);
  } catch (error) {
    if (!(error instanceof RangeError)) {
      throw error;
    }
    names.isSound = false;
  }
  if (!names.isSound) {
    // The grammar may be behind the language, so the cell gets all that it could mean.
    code.match(WORD)?.forEach((word) => names.mentioned.add(word));
    names.givesValue = true;
  }
  return names;
}

/** The code without comments, blank lines and trailing spaces. Each line left keeps its columns. */
export function bareCode(code: string, { comments, literals, isSound }: CodeNames): string {
  if (!isSound) {
    return code;
  }
  const dropped = new Uint8Array(code.length + 1);
  const kept = new Uint8Array(code.length + 1);
  literals.forEach(({ from, to }) => kept.fill(1, from, to));
  for (const { from, to } of comments) {
    const startsLine = code.slice(code.lastIndexOf("\n", from) + 1, from).trim() === "";
    const endsLine = /^[ \t]*(?:\n|$)/.test(code.slice(to, to + 200));
    const canGo = endsLine && (startsLine || !code.slice(from, to).includes("\n"));
    (canGo ? dropped : kept).fill(1, from, to);
  }
  const lines: string[] = [];
  let start = 0;
  for (const line of code.split("\n")) {
    let end = start + line.length;
    const isQuoted = kept[end] === 1;
    while (!isQuoted && end > start && (dropped[end - 1] || " \t".includes(code[end - 1]))) {
      end--;
    }
    if (isQuoted || end > start) {
      lines.push(code.slice(start, end));
    }
    start += line.length + 1;
  }
  return lines.join("\n");
}
