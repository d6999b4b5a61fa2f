import { compareKeyed, sortKeyOf } from "../../table/collation.ts";
import { restingOn } from "../../table/grounds.ts";
import { columnInMemory, type Table } from "../../table/table.ts";
import { type Scalar, vectorOf } from "../../table/vector.ts";
import { type Context, defineCommand, gives } from "../command.ts";
import { byFactor, gatheredGrounds, type Ids, idsOf } from "./counts.ts";
import { SOME_LINKS } from "./examples.ts";
import { groundsOf, readLinks } from "./link-table.ts";

/** A row for each label that is a cause or an effect, in sorted order. */
export async function factorsOf(table: Table, context: Context): Promise<Table> {
  const links = await readLinks(table, context);
  const { labels } = links;
  const keys = labels.map(sortKeyOf);
  const order = Int32Array.from(labels.keys())
    .sort((one, other) => compareKeyed(labels[one], keys[one], labels[other], keys[other]));
  const factors = byFactor(links);
  const { link_count, source_count, statements } = await idsOf(table);
  const statementIds = await statements();
  const count = (ids: Ids) => (factor: number) => ids.among(factors.rowsOf(factor)).length;
  const list = (ids: Ids) => (factor: number) =>
    ids.among(factors.rowsOf(factor)).map((id) => ids.names[id]).join(", ") || null;
  const grounds = gatheredGrounds(factors, await groundsOf(links));
  const column = (name: string, type: "text" | "integer", valueOf: (factor: number) => Scalar) =>
    restingOn(columnInMemory(name, vectorOf(type, Array.from(order, valueOf))), grounds, order);
  const columns = [
    column("label", "text", (factor) => labels[factor]),
    column("source_count", "integer", count(source_count)),
    column("link_count", "integer", count(link_count)),
    column("source_ids", "text", list(source_count)),
    column("link_ids", "text", list(link_count)),
    column("statement_ids", "text", list(statementIds)),
  ];
  return { rows: labels.length, columns };
}

export const factors = defineCommand({
  name: "factors",
  version: 1,
  parameters: {},
  forms: [""],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Lists the causes and effects of some links, with their counts and ids.",
    details: "It gives `label`, `source_count`, `link_count`, `source_ids`, `link_ids` and " +
      "`statement_ids`. The counts are of different ids.",
    example: `${SOME_LINKS}factors`,
  },
  run: async (_args, context) => gives(await factorsOf(await context.table(), context)),
});
