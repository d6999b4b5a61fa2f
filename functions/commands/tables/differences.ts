import { ProblemError } from "../../chain/problem.ts";
import { type Baseline, readBaseline } from "../../expr/baseline.ts";
import { round } from "../../expr/math-functions.ts";
import type { Count } from "../../table/chi-square.ts";
import { toText } from "../../table/convert.ts";
import { type Grouping, oneGroup } from "../../table/grouping.ts";
import { loadColumn } from "../../table/scan.ts";
import {
  type Column,
  columnInMemory,
  columnNamed,
  findColumn,
  inMemory,
  type Table,
} from "../../table/table.ts";
import { type Scalar, take, vectorOf } from "../../table/vector.ts";
import { type ArgumentsOf, type Context, defineCommand, gives } from "../command.ts";
import { aggregate, caveatsByGroup } from "./aggregate.ts";

const flag = (help: string) => ({ type: "boolean", default: false, help }) as const;

const parameters = {
  sig: { type: "number", least: 0, default: 0.05, help: "The level of significance." },
  column: { type: "column", default: "source_id", help: "The categories." },
  arrows: flag("Puts ↗ or ↘ before a count that is above or below what was expected."),
  proportions: flag("Gives a count divided by what was expected."),
  baseline: flag("Puts the baseline's count after it, in brackets."),
  type: {
    type: "choice",
    choices: ["nominal", "ordinal"],
    default: "nominal",
    help: "Pearson's chi-square test, or Cochran and Armitage's for a trend in sorted order.",
  },
} as const;

type Options = ArgumentsOf<typeof parameters>;

type Finding = { readonly p: number; readonly total: number; readonly shown: Map<string, Scalar> };

async function baselinesOf(name: string, column: Column, groups: Grouping, context: Context) {
  const inner = { ...context, ...inMemory(context) };
  const texts = toText(await loadColumn(await aggregate(name, column, groups, inner)));
  const read = texts.dictionary.map(readBaseline);
  return Array.from(texts.codes, (code) => read[code]);
}

/** For each group, its own counts and those that it is compared with. */
async function countsOf(table: Table, column: Column, groups: Grouping, context: Context) {
  const parts = await baselinesOf("baseline", column, groups, context);
  const given = findColumn(table, "baseline");
  const wholes = given ? await baselinesOf("first", given, groups, context) : [];
  const covers = (whole: Baseline | undefined, part: Baseline = []) => {
    const known = new Map(whole);
    return whole !== undefined && part.every(([name, count]) => count <= (known.get(name) ?? 0));
  };
  // A filter that leaves no row takes the baseline with it.
  if (given && (table.rows === 0 || parts.every((part, group) => covers(wholes[group], part)))) {
    return { parts, wholes };
  }
  if (groups.keys.columns.length === 0) {
    throw new ProblemError(`There is no baseline of "${column.name}" to compare with.`, {
      mend: `Use group by, or before filtering write: reckon baseline = baseline(${column.name})`,
    });
  }
  if (given) {
    const text = `The column baseline is not of "${column.name}", so the table is the baseline.`;
    context.tell({ level: "info", text });
  }
  const [whole] = await baselinesOf("baseline", column, oneGroup(table.rows), context);
  return { parts, wholes: parts.map(() => whole) };
}

function shownAs({ part, whole }: Count, expected: number, options: Options): Scalar {
  const value = options.proportions ? round(part / expected, 2) : part;
  const arrow = options.arrows ? (part > expected ? "↗ " : "↘ ") : "";
  const after = options.baseline ? ` (${whole})` : "";
  return arrow === "" && after === "" ? value : `${arrow}${value}${after}`;
}

async function findingOf(part: Baseline, whole: Baseline, options: Options): Promise<Finding> {
  const { departure, independence, shareOf, trend } = await import("../../table/chi-square.ts");
  const own = new Map(part);
  const counts = whole.map(([name, count]) => ({ name, part: own.get(name) ?? 0, whole: count }));
  const share = shareOf(counts);
  const p = options.type === "ordinal" ? trend(counts) : independence(counts);
  const marked = counts.filter((count) => p < options.sig && departure(count, share) < options.sig);
  return {
    p,
    total: counts.reduce((sum, count) => sum + count.part, 0),
    shown: new Map(marked.map((one) => [one.name, shownAs(one, one.whole * share, options)])),
  };
}

function labelOf({ total, shown }: Finding): string {
  const list = [...shown].map(([name, value]) => `${name}: ${value}`).join(", ");
  return shown.size > 0 ? `${total} :: ${list}` : String(total);
}

async function withDifferences(options: Options, groups: Grouping, context: Context) {
  if (options.sig > 1) {
    throw new ProblemError("sig= is a chance, from 0 to 1.", { subject: "sig" });
  }
  const table = await context.table();
  const column = columnNamed(table, options.column);
  const { parts, wholes } = await countsOf(table, column, groups, context);
  const findings: Finding[] = [];
  for (const [group, part] of parts.entries()) {
    findings.push(await findingOf(part ?? [], wholes[group] ?? [], options));
  }
  const names = new Set(wholes.flatMap((whole = []) => whole.map(([name]) => name)));
  context.reserve(8 * table.rows * (names.size + 2));
  const isText = options.arrows || options.baseline;
  const type = isText ? "text" : options.proportions ? "number" : "integer";
  const vectors = [
    ["differences_label", vectorOf("text", findings.map(labelOf))] as const,
    ["p", vectorOf("number", findings.map(({ p }) => p))] as const,
    ...[...names].map((name) => {
      const values = findings.map(({ shown }) => shown.get(name) ?? null);
      return [`${name}_difference`, vectorOf(type, values)] as const;
    }),
  ];
  const caveats = await caveatsByGroup(column, groups);
  const added = vectors.map(([name, vector]) => ({
    ...columnInMemory(name, take({ ...vector, caveats }, groups.ids)),
    caveats: column.caveats,
  }));
  const others = table.columns.filter((one) => !added.some(({ name }) => name === one.name));
  return { ...table, columns: [...added, ...others] };
}

export const differences = defineCommand({
  name: "calculate differences",
  aliases: ["reckon differences"],
  version: 1,
  parameters,
  forms: [""],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Tests whether a group has more or fewer rows of each category than its share.",
    details: "Each group's counts are compared with those in the column `baseline` (see the " +
      "function), or else with the whole table's. It adds `differences_label`, `p`, and a column " +
      "`CATEGORY_difference` for each category, which holds its count where both the whole test " +
      "and the category's own are significant.",
    example: 'load "penguins.json"\n' +
      "group by Island :: calculate differences column=Species arrows=true baseline=true",
  },
  async run(options, context) {
    const { rows } = await context.table();
    return gives(await withDifferences(options, oneGroup(rows), context));
  },
  async runGrouped(options, context, grouping) {
    return { table: await withDifferences(options, grouping, context) };
  },
});
