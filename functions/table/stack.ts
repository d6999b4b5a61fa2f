import type { ColumnType } from "../chain/artifacts.ts";
import { unite } from "./caveats.ts";
import { commonType, convert } from "./convert.ts";
import { vectorsOf } from "./scan.ts";
import { BLOCK_ROWS, type Column, isBlank, type Table, type Workspace } from "./table.ts";
import { constant, type Vector } from "./vector.ts";
import { writeColumn } from "./writer.ts";

/** The type that holds the values of all these columns: text, if no other does. */
export function typeHolding(columns: readonly Column[]): ColumnType {
  const filled = columns.filter((column) => !isBlank(column));
  return (filled.length > 0 ? filled : columns.slice(0, 1)).map((column) => column.type)
    .reduce((one, other) => commonType(one, other) ?? "text");
}

/** Tables one below another, with every column that any has. Columns are matched by name. */
export async function stackTables(tables: readonly Table[], workspace: Workspace): Promise<Table> {
  const byName = new Map<string, (Column | undefined)[]>();
  tables.forEach((table, index) => {
    for (const column of table.columns) {
      const parts = byName.get(column.name) ?? [];
      parts[index] = column;
      byName.set(column.name, parts);
    }
  });
  const columns: Column[] = [];
  for (const [name, parts] of byName) {
    const present = parts.filter((part) => part !== undefined);
    const type = typeHolding(present);
    const caveats = unite(present.flatMap((part) => part.caveats ?? []));
    columns.push(await writeColumn({ name, type, caveats }, stack(tables, parts, type), workspace));
  }
  const rows = tables.reduce((sum, table) => sum + table.rows, 0);
  return { rows, columns, caveats: unite(tables.flatMap((table) => table.caveats ?? [])) };
}

async function* stack(
  tables: readonly Table[],
  parts: readonly (Column | undefined)[],
  type: ColumnType,
): AsyncGenerator<Vector> {
  for (const [index, { rows }] of tables.entries()) {
    const part = parts[index];
    if (part !== undefined) {
      for await (const vector of vectorsOf(part)) {
        yield convert(vector, type);
      }
      continue;
    }
    for (let start = 0; start < rows; start += BLOCK_ROWS) {
      yield constant(type, null, Math.min(BLOCK_ROWS, rows - start));
    }
  }
}
