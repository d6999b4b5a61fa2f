import type { Caveat } from "../../chain/artifacts.ts";
import { columnFrom } from "../../expr/evaluate.ts";
import type { Expression } from "../../script/expression.ts";
import { gatherCaveats, type RowCaveats } from "../../table/caveats.ts";
import { caveatsIn } from "../../table/doubts.ts";
import type { Grouping, Ranks } from "../../table/grouping.ts";
import type { Column, Table } from "../../table/table.ts";
import { type Context, scopeOf } from "../command.ts";

/** An aggregate of the expression language over one column, with a row for each group. */
export function aggregate(
  name: string,
  column: Column,
  grouping: Grouping,
  context: Context,
): Promise<Column> {
  const table: Table = { rows: grouping.ids.length, columns: [column] };
  const args: Expression[] = [{ type: "name", name: column.name }];
  const scope = {
    ...scopeOf({ rows: grouping.count, columns: [] }, context),
    summarised: scopeOf(table, context, grouping),
  };
  return columnFrom(column.name, { type: "call", name, args, options: [] }, scope, context);
}

/** The caveats on a column's values, gathered by group. */
export async function caveatsByGroup(
  column: Column,
  { ids }: Ranks,
): Promise<RowCaveats | undefined> {
  const caveats = new Map<number, readonly Caveat[]>();
  for await (const chunk of caveatsIn(column)) {
    gatherCaveats(caveats, chunk.caveats, ids.subarray(chunk.start));
  }
  return caveats.size > 0 ? caveats : undefined;
}
