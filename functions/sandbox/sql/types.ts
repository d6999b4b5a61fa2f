/**
 * SQLite has no booleans and no dates, and this build does not say where a result's column came
 * from. So each result is traced through the query's text. What is found is only a hint, which
 * the values must bear out.
 */
import type { ColumnType } from "../../chain/artifacts.ts";
import {
  isName,
  levelsOf,
  type SqlToken,
  startsClause,
  tokensOf,
} from "../../script/sql-tokens.ts";
import { folded, type Tables } from "./load.ts";

type Expression = readonly SqlToken[];

type Definition = {
  readonly name?: string;
  readonly expression: Expression;
  /** Tells its SELECT from the others, by where that starts. */
  readonly select?: number;
};

/** The SELECTs that a search has passed through. An item does not see the names of its own. */
type Path = readonly Definition["select"][];

const setOf = (words: string): ReadonlySet<string> => new Set(words.split(" "));

const TESTS = setOf(
  "= == != <> < <= > >= and or not is in like glob regexp between isnull notnull exists",
);
/** Functions that give one of their first argument's values. */
const PICKERS = setOf("min max coalesce ifnull nullif lag lead first_value last_value nth_value");
const OPENERS = setOf("and or not is in like glob regexp between over collate escape from else");
const CASTS: Readonly<Record<string, ColumnType>> = {
  boolean: "boolean",
  bool: "boolean",
  text: "text",
  integer: "integer",
  real: "number",
};
const GIVEN: Readonly<Record<string, ColumnType>> = {
  avg: "number",
  count: "integer",
  date: "date",
  datetime: "datetime",
  total: "number",
};
const DEEPEST = 50;

function split(tokens: Expression): Expression[] {
  const items: SqlToken[][] = [[]];
  tokens.forEach((token) => token.key === "," ? items.push([]) : items.at(-1)?.push(token));
  return items;
}

/** The items of each SELECT at this level. */
function selections(tokens: Expression): Expression[][] {
  return tokens.flatMap(({ key }, start) => {
    if (key !== "select") {
      return [];
    }
    let end = start + 1;
    while (end < tokens.length && !startsClause(tokens, end)) {
      end++;
    }
    const skipped = ["distinct", "all"].includes(tokens[start + 1]?.key) ? 2 : 1;
    return [split(tokens.slice(start + skipped, end))];
  });
}

function aliased(item: Expression): { name?: string; expression: Expression } {
  const [before, last] = item.length > 1 ? item.slice(-2) : [];
  const isAlias = isName(last) && before.type !== "symbol" && !OPENERS.has(before.key) &&
    !["end", "null", "isnull", "notnull"].includes(last.key);
  return isAlias
    ? { name: last.text, expression: item.slice(0, before.key === "as" ? -2 : -1) }
    : { expression: item };
}

/** The expressions that the query gives names to, outermost first. */
function definitionsIn(tokens: Expression): Definition[] {
  return levelsOf(tokens).flatMap((level) => {
    const own = selections(level).flatMap((items) =>
      items.map((item) => ({ ...aliased(item), select: items[0][0]?.from }))
    );
    // name (a, b) as (select …)
    const listed = level.flatMap(({ inside }, index) => {
      const isQuery = level[index + 1]?.key === "as" && inside.length > 0;
      const [items = []] = isQuery ? selections(level[index + 2]?.inside ?? []) : [];
      const names = split(inside);
      return items.map((item, at) => (
        { ...aliased(item), name: names[at]?.[0]?.text, select: items[0][0]?.from }
      ));
    });
    return [...own, ...listed];
  });
}

/** The tokens of an expression, with each CASE … END cut down to its first word. */
function outsideCases(expression: Expression): Expression {
  let depth = 0;
  return expression.filter(({ key }) => {
    const isOutside = depth === 0;
    depth += Number(key === "case") - Number(key === "end" && depth > 0);
    return isOutside;
  });
}

/** Gives the likely type of a result's column from its name. */
export function hintsFor(
  code: string,
  tables: Tables,
  parameters: ReadonlyMap<string, ColumnType>,
): (name: string) => ColumnType | undefined {
  const definitions = definitionsIn(tokensOf(code).tokens);
  const named = Map.groupBy(definitions, ({ name = "" }) => folded(name));
  const columns = [...tables.values()].flatMap((table) => table.columns);

  function ofName(name: string, path: Path): ColumnType | undefined {
    const definition = named.get(folded(name))?.find(({ select }) => !path.includes(select));
    if (definition !== undefined) {
      const { expression, select } = definition;
      return path.length < DEEPEST ? ofExpression(expression, [...path, select]) : undefined;
    }
    const types = new Set(
      columns.filter((column) => folded(column.name) === folded(name)).map(({ type }) => type),
    );
    return types.size === 1 ? [...types][0] : undefined;
  }

  function ofExpression(
    expression: Expression,
    path: Path,
  ): ColumnType | undefined {
    const outer = outsideCases(expression);
    const [first, second, third] = outer;
    const inner = (part: Expression) => ofExpression(part, path);
    if (outer.some(({ key }) => TESTS.has(key))) {
      return "boolean";
    }
    if (first === undefined || outer.some(({ type, key }) => type === "symbol" && key !== ".")) {
      return undefined;
    }
    if (first.key === "true" || first.key === "false") {
      return "boolean";
    }
    if (first.key === "case") {
      const branch = expression.slice(expression.findIndex(({ key }) => key === "then") + 1);
      const end = branch.findIndex(({ key }) => ["when", "else", "end"].includes(key));
      return branch.length < expression.length ? inner(branch.slice(0, end)) : undefined;
    }
    if (first.type === "group") {
      return inner(aliased(selections(first.inside)[0]?.[0] ?? first.inside).expression);
    }
    if (second?.type === "group") {
      const given = split(second.inside);
      const table = first.key === "cast" ? CASTS : GIVEN;
      const word = first.key === "cast" ? second.inside.at(-1)?.key ?? "" : first.key;
      if (Object.hasOwn(table, word)) {
        return table[word];
      }
      return first.key === "iif"
        ? inner(given[1] ?? [])
        : inner(PICKERS.has(first.key) ? given[0] : []);
    }
    if (first.type === "parameter") {
      return parameters.get(first.text);
    }
    return isName(first) ? ofName((second?.key === "." && third || first).text, path) : undefined;
  }

  // A column without a name of its own is called by the text of its expression.
  return (name) => {
    const unnamed = definitions.find(({ name: alias, expression }) =>
      alias === undefined && expression.length > 1 &&
      code.slice(expression[0].from, expression.at(-1)?.to) === name
    );
    return unnamed ? ofExpression(unnamed.expression, [unnamed.select]) : ofName(name, []);
  };
}
