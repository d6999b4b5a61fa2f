/** What works in other databases, and in SQLite gives a wrong value without a word. */
import { isName, levelsOf, type SqlToken } from "../../script/sql-tokens.ts";
import { SqlError } from "./database.ts";
import { folded, type Tables } from "./load.ts";

/** SQLite takes any other name of a type for "numeric", so a date becomes its year. */
const SOUND_TYPE = /int|char|clob|text|blob|real|floa|doub|numeric|number|dec|bool/;

const CAST_MENDS: Readonly<Record<string, string>> = {
  date: "write date(…)",
  datetime: "write datetime(…)",
  timestamp: "write datetime(…)",
  time: "write time(…)",
};

const COMPARISONS = new Set(["=", "==", "!=", "<>", "<", "<=", ">", ">=", "between", "and"]);

export function refuseUnsoundCasts(tokens: readonly SqlToken[]): void {
  for (const level of levelsOf(tokens)) {
    for (const [index, { inside }] of level.entries()) {
      const as = level[index - 1]?.key === "cast"
        ? inside.findLastIndex(({ key }) => key === "as")
        : -1;
      const words = as === -1 ? [] : inside.slice(as + 1).filter(isName);
      const type = words.map(({ text }) => text.toLowerCase());
      if (words.length > 0 && !SOUND_TYPE.test(type.join(" "))) {
        const mend = Object.hasOwn(CAST_MENDS, type[0])
          ? CAST_MENDS[type[0]]
          : "cast it as text, integer, real or boolean";
        throw new SqlError(
          `SQLite has no type ${type[0]}, and would make a number of this: ${mend}`,
          words[0].from,
        );
      }
    }
  }
}

/** Dates are text to SQLite. A name may be an alias for something else, so these only warn. */
export function warningsOnDates(tokens: readonly SqlToken[], tables: Tables): string[] {
  const columns = [...tables.values()].flatMap((table) => table.columns);
  const dated = new Set(
    columns.filter(({ type }) => type === "date" || type === "datetime")
      .map(({ name }) => folded(name)),
  );
  const isDated = (token?: SqlToken) => isName(token) && dated.has(folded(token.text));
  const isSign = (token?: SqlToken) => token?.key === "+" || token?.key === "-";
  const warnings: string[] = [];
  for (const level of levelsOf(tokens)) {
    for (const [index, token] of level.entries()) {
      const [before, next] = [level[index - 1], level[index + 1]];
      const start = before?.key === "." ? level[index - 3] : before;
      if (isDated(token) && next?.type !== "group" && (isSign(start) || isSign(next))) {
        warnings.push(
          `In SQLite, + and - see only the year of "${token.text}". ` +
            "Write date(x, '+1 day'), or julianday(x) - julianday(y).",
        );
      }
      const isIso = token.type === "text" && /^'\d{4}-\d\d-\d\dT\d/.test(token.text);
      const isCompared = COMPARISONS.has(before?.key) || COMPARISONS.has(next?.key);
      if (isIso && isCompared && level.some(isDated)) {
        warnings.push(
          "SQLite compares dates as text, and has a space before the time. " +
            `Write datetime(${token.text}).`,
        );
      }
    }
  }
  return warnings;
}
