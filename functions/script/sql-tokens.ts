/** SQL cut into tokens as SQLite does it, with what is in brackets folded into one. */
import type { Stretch } from "./code-names.ts";

export type SqlToken = Stretch & {
  readonly type: "word" | "name" | "text" | "number" | "parameter" | "symbol" | "group";
  /** A name or a parameter without its marks. */
  readonly text: string;
  /** A word in lower case, or a symbol; else empty. */
  readonly key: string;
  /** A group's tokens. */
  readonly inside: readonly SqlToken[];
};

const LETTER = "\\w$\\u0080-\\uffff";
const TOKEN = new RegExp(
  [
    "(?<comment>--[^\\n]*|/\\*[^]*?(?:\\*/|$))",
    "(?<text>'(?:[^']+|'')*'?)",
    '(?<name>"(?:[^"]+|"")*"?|`(?:[^`]+|``)*`?|\\[[^\\]]*\\]?)',
    `(?<number>\\.?\\d[${LETTER}.]*)`,
    `(?<parameter>[:@$][${LETTER}]+)`,
    `(?<word>[${LETTER}]+)`,
    "(?<symbol>->>?|[<>!=]=|<>|<<|>>|\\|\\||\\S)",
  ].join("|"),
  "g",
);

const TYPES = ["text", "name", "number", "parameter", "word", "symbol"] as const;

/** SQLite refuses brackets this deep, so those within need not be told apart. */
const DEEPEST = 1000;

export type SqlText = {
  readonly tokens: readonly SqlToken[];
  readonly comments: readonly Stretch[];
};

export function tokensOf(code: string): SqlText {
  const comments: Stretch[] = [];
  const open: SqlToken[][] = [[]];
  for (const { 0: whole, index: from, groups = {} } of code.matchAll(TOKEN)) {
    const to = from + whole.length;
    const type = TYPES.find((candidate) => groups[candidate] !== undefined);
    const list = open[open.length - 1];
    if (type === undefined) {
      comments.push({ from, to });
    } else if (whole === "(" && open.length < DEEPEST) {
      const inside: SqlToken[] = [];
      list.push({ type: "group", text: "", key: "", from, to, inside });
      open.push(inside);
    } else if (whole === ")" && open.length > 1) {
      open.pop();
      const outer = open[open.length - 1];
      outer[outer.length - 1] = { ...outer[outer.length - 1], to };
    } else {
      const text = type === "name"
        ? whole.slice(1, -1).replaceAll(whole[0].repeat(2), whole[0])
        : whole.slice(type === "parameter" ? 1 : 0);
      const key = type === "word" || type === "symbol" ? whole.toLowerCase() : "";
      list.push({ type, text, key, from, to, inside: [] });
    }
  }
  return { tokens: open[0], comments };
}

/** A list of tokens, and those of all the groups in it, outermost first. */
export function levelsOf(tokens: readonly SqlToken[]): (readonly SqlToken[])[] {
  const levels = [tokens];
  for (const level of levels) {
    level.forEach(({ type, inside }) => type === "group" && levels.push(inside));
  }
  return levels;
}

export function isName(token: SqlToken | undefined): token is SqlToken {
  return token?.type === "word" || token?.type === "name";
}

/** The words that end the list of a SELECT or of a FROM. */
const CLAUSES: ReadonlySet<string> = new Set(
  "select from where group having window order limit union intersect except values set returning ;"
    .split(" "),
);

/** Whether a token starts a clause. `a is distinct from b` starts none. */
export function startsClause(tokens: readonly SqlToken[], index: number): boolean {
  const { key } = tokens[index];
  return CLAUSES.has(key) && !(key === "from" && tokens[index - 1]?.key === "distinct");
}
