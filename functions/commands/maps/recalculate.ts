import { ProblemError } from "../../chain/problem.ts";
import { restingOn } from "../../table/grounds.ts";
import type { Ranks } from "../../table/grouping.ts";
import { columnInMemory, findColumn, type Table } from "../../table/table.ts";
import { take, textVector, type Vector } from "../../table/vector.ts";
import { type Context, defineCommand, gives } from "../command.ts";
import { bundlesOf, bundlesWithin, canCount, countIn, gatheredGrounds, idsOf } from "./counts.ts";
import { SOME_LINKS } from "./examples.ts";
import {
  endsOf,
  groundsOf,
  hasLinks,
  readLinks,
  sourceColumn,
  withColumnsSet,
} from "./link-table.ts";

const DERIVED = ["bundle", "link_count", "source_count"] as const;

type Derived = typeof DERIVED[number];

async function withDerived(
  table: Table,
  names: readonly Derived[],
  context: Context,
  groups?: Ranks,
) {
  if (names.length === 0) {
    return table;
  }
  const links = await readLinks(table, context);
  const { labels, from, to } = links;
  const bundles = groups ? bundlesWithin(links, groups) : bundlesOf(links);
  const ids = await idsOf(table);
  const grounds = gatheredGrounds(bundles, await groundsOf(links));
  const bundleName = (_: unknown, bundle: number) => {
    const [row] = bundles.rowsOf(bundle);
    return `${labels[from[row]]} >> ${labels[to[row]]}`;
  };
  const columns = names.map((name) => {
    const vector: Vector = name === "bundle"
      ? textVector(Array.from({ length: bundles.count }, bundleName))
      : { type: "integer", values: countIn(bundles, ids[name]) };
    return restingOn(columnInMemory(name, take(vector, bundles.ids)), grounds, bundles.ids);
  });
  return withColumnsSet(table, columns);
}

/** After labels have changed: the table's bundles and counts, if it has any, are made true again. */
export function recounted(table: Table, context: Context): Promise<Table> {
  const names = DERIVED.filter((name) => findColumn(table, name))
    .filter((name) => name === "bundle" || canCount(table, name));
  return withDerived(table, names, context);
}

/** Links, with those of their bundles and counts that are `named` but lacking. Any other table as it is. */
export function withDerivedNamed(
  table: Table,
  named: readonly string[],
  context: Context,
  groups?: Ranks,
): Promise<Table> {
  const names = DERIVED
    .filter((name) => named.some((word) => word.toLowerCase() === name))
    .filter((name) => hasLinks(table) && !findColumn(table, name) && !context.parameters.has(name))
    .filter((name) => name !== "source_count" || canCount(table, name));
  return withDerived(table, names, context, groups);
}

export const recalculate = defineCommand({
  name: "recalculate",
  version: 1,
  parameters: {
    all_columns: {
      type: "boolean",
      default: true,
      help: "With `false`, only the columns that the table lacks are made.",
    },
  },
  forms: [""],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Gives each link its `bundle`, and that bundle's `link_count` and `source_count`.",
    details: "A bundle is the links with the same cause and effect. The counts are of different " +
      "ids. Links without a `link_id` are numbered from 1.",
    example: `${SOME_LINKS}recalculate`,
  },
  async run({ all_columns }, context) {
    const given = await context.table();
    endsOf(given);
    const names = DERIVED.filter((name) => all_columns || !findColumn(given, name));
    if (names.includes("source_count") && sourceColumn(given) === undefined) {
      throw new ProblemError("There is no source_id or statement_id to count sources by.", {
        mend: 'If one source said it all, write: calculate source_id = "1"',
      });
    }
    const values = Float64Array.from({ length: given.rows }, (_, row) => row + 1);
    const table = findColumn(given, "link_id")
      ? given
      : withColumnsSet(given, [columnInMemory("link_id", { type: "integer", values })]);
    return gives(await withDerived(table, names, context));
  },
});
