import { type Grouping, groupRows, oneGroup } from "../../table/grouping.ts";
import { columnNamed, type Table, type Workspace } from "../../table/table.ts";

/** The groups that `by` names; without it, the table is one. */
export async function groupsBy(
  table: Table,
  names: readonly string[] | undefined,
  workspace: Workspace,
): Promise<Grouping> {
  const keys = names?.map((name) => columnNamed(table, name));
  return keys ? await groupRows(table, keys, workspace) : oneGroup(table.rows);
}
