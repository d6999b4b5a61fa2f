/**
 * Copies a catalog as it was at one moment, while it is in use, on a file or on a server.
 *
 * A server allows no long transaction. So one batch reads the tables whose rows change, which are
 * small, and the last rowid of those that only grow, which are then read in pages up to there. The
 * small tables are written last and together: a copy that was cut off shows no workflows.
 */
import type { Client, InStatement, ResultSet } from "@libsql/client";
import { getTableName, is, Table } from "drizzle-orm";
import * as schema from "./schema.ts";
import { pagesOf } from "./table-pages.ts";

/** In the order in which they must be written. */
const GROWING = ["objects", "links", "holdings", "results", "attempts", "model_answers"];

/** These are about the work under way, or about the catalog itself. */
const NOT_COPIED = [
  "approvals",
  "file_hashes",
  "jobs",
  "leases",
  "runners",
  "sweeps",
  "migrations",
  "throttles",
];

const MOST_ARGUMENTS = 5000;

function insertsOf(table: string, { columns, rows }: ResultSet): InStatement[] {
  const names = columns.slice(1).map((name) => `"${name}"`);
  // A rowid that was freed may be used again, for a holding of an object that is too new to copy.
  const condition = table === "holdings" ? "where column1 in (select hash from objects)" : "";
  const step = Math.floor(MOST_ARGUMENTS / names.length);
  const statements: InStatement[] = [];
  for (let start = 0; start < rows.length; start += step) {
    const some = rows.slice(start, start + step);
    const places = some.map(() => `(${names.map(() => "?").join()})`);
    statements.push({
      sql: `insert or replace into "${table}" (${names.join()}) 
        select * from (values ${places.join()}) ${condition}`,
      args: some.flatMap((row) => Array.from(row).slice(1)),
    });
  }
  return statements;
}

/** `onObjects` gets each page of `objects` before it is written, to copy its blobs. */
export async function copyCatalog(
  from: Client,
  to: Client,
  onObjects: (page: ResultSet) => Promise<void>,
): Promise<void> {
  const small = Object.values(schema).flatMap((one) => is(one, Table) ? [getTableName(one)] : [])
    .filter((name) => ![...GROWING, ...NOT_COPIED].includes(name));
  const moment = await from.batch([
    ...GROWING.map((table) => `select coalesce(max(rowid), 0) as last from "${table}"`),
    ...small.map((table) => `select rowid, * from "${table}" order by rowid`),
  ]);
  for (const [index, table] of GROWING.entries()) {
    for await (const page of pagesOf(from, table, Number(moment[index].rows[0].last))) {
      if (table === "objects") {
        await onObjects(page);
      }
      await to.batch(insertsOf(table, page), "write");
    }
  }
  await to.batch(
    small.flatMap((table, index) => insertsOf(table, moment[GROWING.length + index])),
    "write",
  );
}
