import type { RE2JS } from "re2js";
import type { ColumnType } from "../chain/artifacts.ts";
import { ProblemError } from "../chain/problem.ts";
import { editDistance } from "../chain/suggest.ts";
import type { Scalar } from "../table/vector.ts";
import { containment } from "./comparison.ts";
import type { RowFunction } from "./definition.ts";
import { lift } from "./lift.ts";
import { converted, fixedValue, numeric, type Term } from "./term.ts";
import re2 from "./re2.cts";

const WORD = /[\p{L}\p{M}\p{N}]+/gu;

/** A term from a function of texts. Other values are taken as they print. */
function onTexts(
  type: ColumnType,
  terms: readonly Term[],
  apply: (...texts: string[]) => Scalar,
): Term {
  const texts = terms.map((term) => converted(term, "text"));
  return lift(type, texts, (...values) => apply(...values.map(String)));
}

function ofTexts(
  takes: string,
  type: ColumnType,
  apply: (...texts: string[]) => Scalar,
  help: string,
): RowFunction {
  return { takes, help, build: (args) => onTexts(type, args, apply) };
}

/** RE2 takes linear time whatever the pattern, so no expression can stall a host. */
function patterns(): (pattern: string) => RE2JS {
  let last: { pattern: string; compiled: RE2JS } | undefined;
  return (pattern) => {
    try {
      last = last?.pattern === pattern ? last : { pattern, compiled: re2().compile(pattern) };
      return last.compiled;
    } catch (error) {
      const cause = error instanceof Error ? error.message.replace(/^error parsing \w+: /, "") : "";
      throw new ProblemError(`"${pattern}" is not a regular expression: ${cause}.`, {
        mend: "The syntax is RE2's, which has no look-around or back-references.",
        subject: pattern,
      });
    }
  };
}

/** Replaces each run of words that is at least `similarity` alike to what is sought. */
function replaceAlike(
  text: string,
  sought: string,
  replacement: string,
  similarity: number,
): string {
  const span = Math.max(1, sought.match(WORD)?.length ?? 0);
  const words = [...text.matchAll(WORD)];
  let result = "";
  let done = 0;
  for (let first = 0; first + span <= words.length; first++) {
    const start = words[first].index;
    const end = words[first + span - 1].index + words[first + span - 1][0].length;
    const distance = editDistance(text.slice(start, end).toLowerCase(), sought.toLowerCase());
    if (start >= done && 1 - distance / Math.max(end - start, sought.length) >= similarity) {
      result += text.slice(done, start) + replacement;
      done = end;
    }
  }
  return result + text.slice(done);
}

const length = ofTexts("text", "integer", (text) => [...text].length, "Counts code points.");

export const TEXT_FUNCTIONS: Readonly<Record<string, RowFunction>> = {
  length,
  len: { ...length, help: "The same as `length`." },
  upper: ofTexts("text", "text", (text) => text.toUpperCase(), "In upper case."),
  lower: ofTexts("text", "text", (text) => text.toLowerCase(), "In lower case."),
  trim: ofTexts("text", "text", (text) => text.trim(), "Without spaces at its ends."),
  union: ofTexts("value, …", "text", (...texts) => texts.join(""), "Joins values as text."),
  startswith: ofTexts(
    "text, start",
    "boolean",
    (text, start) => Number(text.startsWith(start)),
    "Whether it starts so.",
  ),
  endswith: ofTexts(
    "text, end",
    "boolean",
    (text, end) => Number(text.endsWith(end)),
    "Whether it ends so.",
  ),
  substring: {
    takes: "text, start, [length]",
    help: "Counts code points from 0; a negative start counts from the end.",
    build([text, ...numbers]) {
      const terms = [converted(text, "text"), ...numbers.map((term) => numeric(term, "substring"))];
      return lift("text", terms, (whole, start, count = Infinity) => {
        return [...String(whole)].slice(Number(start)).slice(0, Math.max(0, Number(count))).join(
          "",
        );
      });
    },
  },
  contains: {
    takes: "text, part",
    options: ["regex"],
    help: "Whether the part occurs, in the same case. With `regex=true` it is a pattern.",
    build([text, part], { regex }) {
      if (!fixedValue(regex, "regex=")) {
        return containment(text, part, false);
      }
      const compile = patterns();
      return onTexts("boolean", [text, part], (whole, pattern) => {
        return Number(compile(pattern).matcher(whole).find());
      });
    },
  },
  match: {
    takes: "text, pattern",
    help: "The first match of a regular expression; missing if there is none.",
    build(args) {
      const compile = patterns();
      return onTexts("text", args, (text, pattern) => {
        const matcher = compile(pattern).matcher(text);
        return matcher.find() ? matcher.group() : null;
      });
    },
  },
  replace: {
    takes: "text, old, new",
    options: ["regex", "fuzzy"],
    help: "Replaces every occurrence. With `regex=true`, `$1` is the first group. With " +
      "`fuzzy=0.8`, words that are 80% alike to `old` are replaced too.",
    build(args, { regex, fuzzy }) {
      const similarity = Number(fixedValue(fuzzy, "fuzzy=") ?? 0);
      if (!(similarity >= 0 && similarity <= 1)) {
        throw new ProblemError("fuzzy= is a similarity from 0 to 1.", { subject: "fuzzy" });
      }
      const compile = fixedValue(regex, "regex=") ? patterns() : undefined;
      return onTexts("text", args, (text, sought, replacement) => {
        if (compile !== undefined) {
          return compile(sought).matcher(text).replaceAll(replacement);
        }
        if (similarity > 0) {
          return replaceAlike(text, sought, replacement, similarity);
        }
        return sought === "" ? text : text.split(sought).join(replacement);
      });
    },
  },
};
