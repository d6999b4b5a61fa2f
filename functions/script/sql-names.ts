/** The tables and parameters that SQL takes from above. */
import { INPUT } from "../chain/objects.ts";
import { type CodeNames, noNames } from "./code-names.ts";
import { isName, levelsOf, type SqlToken, startsClause, tokensOf } from "./sql-tokens.ts";

type Tables = { readonly used: Set<string>; readonly own: Set<string> };

/** `name [(columns)] as [not] [materialized] (…)` */
function namesQuery(tokens: readonly SqlToken[], index: number): boolean {
  const [first, second] = tokens.slice(index + 1, index + 6)
    .slice(tokens[index + 1]?.type === "group" ? 1 : 0)
    .filter(({ key }) => key !== "not" && key !== "materialized");
  return first?.key === "as" && second?.type === "group";
}

function findTables(tokens: readonly SqlToken[], tables: Tables, startsInFrom = false): void {
  let isInFrom = startsInFrom;
  tokens.forEach((token, index) => {
    const before = tokens[index - 1]?.key ?? ",";
    const next = tokens[index + 1];
    if (startsClause(tokens, index) || token.key === "with") {
      isInFrom = token.key === "from";
      return;
    }
    const isSource = isInFrom && ["from", "join", ","].includes(before);
    const isChanged = before === "into" ||
      (token.key !== "of" && before === "update" && token.key !== "or") ||
      (before === "on" && tokens[index - 3]?.key === "index");
    if (token.type === "group") {
      findTables(token.inside, tables, isSource);
    } else if (!isName(token)) {
      return;
    } else if (namesQuery(tokens, index) || isCreated(tokens, index)) {
      tables.own.add(token.text.toLowerCase());
    } else if (isChanged || ((isSource || before === "in") && next?.type !== "group")) {
      tables.used.add((next?.key === "." ? tokens[index + 2] ?? token : token).text);
    }
  });
}

function isCreated(tokens: readonly SqlToken[], index: number): boolean {
  const before = tokens.slice(Math.max(0, index - 6), index).map(({ key }) => key).join(" ");
  return /\bcreate (?:\w+ )?(?:table|view)(?: if not exists)?$|\brename to$/.test(before);
}

/** The names of the stored tables that a query reads. The current value is `input`. */
export function tablesInSql(tokens: readonly SqlToken[]): string[] {
  const tables: Tables = { used: new Set(), own: new Set() };
  findTables(tokens, tables);
  // SQL ignores the case of names, so the first spelling stands for all.
  const spellings = new Map<string, string>();
  for (const name of tables.used) {
    const folded = name.toLowerCase();
    if (!tables.own.has(folded) && !/^(?:sqlite|pragma)_/.test(folded) && !spellings.has(folded)) {
      spellings.set(folded, folded === INPUT ? INPUT : name);
    }
  }
  return [...spellings.values()];
}

export function namesInSql(code: string): CodeNames {
  const { tokens, comments } = tokensOf(code);
  const names = { ...noNames(), comments: [...comments], givesValue: true };
  tablesInSql(tokens).forEach((name) => names.required.add(name));
  for (const token of levelsOf(tokens).flat()) {
    if (token.type === "parameter") {
      names.required.add(token.text);
    } else if (token.type === "text" || token.type === "name") {
      names.literals.push(token);
    }
  }
  return names;
}
