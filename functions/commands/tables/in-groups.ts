/** Runs a command on each group of the current table, and puts the outputs together. */
import { counted } from "../../chain/counted.ts";
import type { Message } from "../../chain/objects.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { Invocation } from "../../script/signature.ts";
import { type Grouping, orderBy, startsOf } from "../../table/grouping.ts";
import { positionsOf, takeRows } from "../../table/rows.ts";
import { loadColumns } from "../../table/scan.ts";
import { stackTables } from "../../table/stack.ts";
import {
  bytesOf,
  type Column,
  columnInMemory,
  inMemory,
  type Table,
  tableInMemory,
} from "../../table/table.ts";
import { plainAt } from "../../table/value-text.ts";
import { take } from "../../table/vector.ts";
import { type Context, gives, type Product, type Products } from "../command.ts";

/** The role of the output that shows a table as tabs. */
export const GROUPS = "groups";

/** Stands for a group whose output is not a table. */
export const NO_TABLE: Table = { rows: 0, columns: [] };

/** More tabs than this of charts or texts could not be looked through. */
const MOST_MEMBERS = 200;

/** What it takes to hold each group's output until all are done, for each column. */
const BYTES_A_PIECE = 600;

export async function runInGroups(
  grouping: Grouping,
  each: Invocation | undefined,
  context: Context,
): Promise<Products> {
  const table = await context.table();
  if (each === undefined) {
    return inTabs(grouping, table, undefined, context);
  }
  const command = context.command(each.command);
  const { run } = command;
  if (run === undefined || !command.takesInput) {
    throw new ProblemError(`${command.name} does not work on rows, so it cannot run on groups.`, {
      mend: "Put it on a line of its own.",
      subject: command.name,
    });
  }
  const output = await command.runGrouped?.(each.args, context, grouping);
  if (output === undefined) {
    return oneByOne(grouping, (inner) => run(each.args, inner), context);
  }
  if ("stacked" in output) {
    const { stacked, sizes } = output;
    return { ...gives(stacked), [GROUPS]: groupsOf(grouping.keys, sizes, stacked) };
  }
  return "summary" in output
    ? gives(output.summary)
    : inTabs(grouping, output.table, output.mask, context);
}

/** The rows that the mask keeps, group after group. */
async function inTabs(
  grouping: Grouping,
  table: Table,
  mask: Uint8Array | undefined,
  context: Context,
): Promise<Products> {
  const kept = mask && positionsOf(mask);
  const ranks = {
    ids: kept?.map((row) => grouping.ids[row]) ?? grouping.ids,
    count: grouping.count,
  };
  const order = orderBy(ranks);
  const starts = startsOf(ranks);
  const sorted = await takeRows(table, kept ? order.map((at) => kept[at]) : order, context);
  const sizes = Array.from({ length: ranks.count }, (_, at) => starts[at + 1] - starts[at]);
  return { ...gives(sorted), [GROUPS]: groupsOf(grouping.keys, sizes, sorted) };
}

export function groupsOf(
  keys: Table,
  sizes: readonly number[],
  table: Table,
  members?: readonly Product[],
): Product {
  const rows = tableInMemory([["rows", { type: "integer", values: Float64Array.from(sizes) }]]);
  return { kind: "group", keys, sizes: rows, table, members };
}

async function oneByOne(
  grouping: Grouping,
  run: (context: Context) => Promise<Products>,
  context: Context,
): Promise<Products> {
  const table = await context.table();
  const held = table.columns.reduce((sum, column) => sum + bytesOf(column), 0);
  context.reserve(2 * held + BYTES_A_PIECE * grouping.count * table.columns.length);
  const vectors = await loadColumns(table);
  const labels = await labelsOf(grouping.keys);
  const order = orderBy(grouping);
  const starts = startsOf(grouping);
  const products: Product[] = [];
  // An empty table has no groups, but one run on no rows still gives the output its columns.
  for (let group = 0; group < Math.max(1, grouping.count); group++) {
    const rows = order.subarray(starts[group], starts[group + 1]);
    const columns = table.columns.map((column, index) => ({
      ...column,
      ...columnInMemory(column.name, take(vectors[index], rows)),
    }));
    const tell = ({ level, text }: Message) =>
      context.tell({ level, text: group < grouping.count ? `${labels[group]}: ${text}` : text });
    const part = () => Promise.resolve({ rows: rows.length, columns });
    const { main } = await run({ ...context, ...inMemory(context), table: part, tell });
    if (main.kind !== "table" && grouping.count > MOST_MEMBERS) {
      const message = `There are ${counted(grouping.count, "group")}, and at most ` +
        `${MOST_MEMBERS} can each have a ${main.kind}.`;
      throw new ProblemError(message, { mend: "Group by fewer columns, or filter first." });
    }
    products.push(main);
    context.progress((group + 1) / grouping.count);
  }
  const tables = products.flatMap((product) => product.kind === "table" ? [product.table] : []);
  if (tables.length < products.length) {
    const sizes = Array.from(starts.subarray(1), (end, group) => end - starts[group]);
    const sorted = await takeRows(table, order, context);
    return { main: groupsOf(grouping.keys, sizes, sorted, products.slice(0, grouping.count)) };
  }
  const none = { ...tables[0], rows: 0, columns: tables[0].columns.map(withoutRows) };
  const outputs = grouping.count === 0 ? [none] : tables;
  const { table: stacked, sizes } = await stackGroups(grouping.keys, outputs, context);
  return { ...gives(stacked), [GROUPS]: groupsOf(grouping.keys, sizes, stacked) };
}

function withoutRows(column: Column): Column {
  return { ...column, chunks: [] };
}

/** What each group's tab is called. */
export async function labelsOf(keys: Table): Promise<string[]> {
  const vectors = await loadColumns(keys);
  return Array.from(
    { length: keys.rows },
    (_, group) => vectors.map((key) => plainAt(key, group) ?? "(missing)").join(", "),
  );
}

/** The groups' tables as one. Key columns that they lack are put in front. */
export async function stackGroups(
  keys: Table,
  tables: readonly Table[],
  context: Context,
): Promise<{ table: Table; sizes: number[] }> {
  const table = await stackTables(tables, context);
  const sizes = tables.slice(0, keys.rows).map(({ rows }) => rows);
  const lost = keys.columns.filter((key) => !table.columns.some(({ name }) => name === key.name));
  const groups = new Int32Array(table.rows);
  let start = 0;
  sizes.forEach((size, group) => groups.fill(group, start, start += size));
  const repeated = await takeRows({ ...keys, columns: lost }, groups, context);
  return { table: { ...table, columns: [...repeated.columns, ...table.columns] }, sizes };
}
