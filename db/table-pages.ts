/** Whole tables of the catalog, in pages that fit a libSQL server's answers. */
import type { Client, ResultSet } from "@libsql/client";

const PAGE_ROWS = 2000;
const PAGE_BYTES = 3 << 20;

/** The rows up to a rowid, in the order in which they were made. The first column is the rowid. */
export async function* pagesOf(
  client: Client,
  table: string,
  last: number,
): AsyncGenerator<ResultSet> {
  const hasBytes = table === "objects" || table === "model_answers";
  const weight = hasBytes ? "coalesce(length(bytes), 0) + 200" : "1000";
  for (let after = 0; after < last;) {
    const { rows: [{ end }] } = await client.execute({
      sql: `select max(id) as "end" from (
        select id, sum(weight) over (order by id) - weight as before from (
          select rowid as id, ${weight} as weight from "${table}"
          where rowid > ? and rowid <= ? order by rowid limit ${PAGE_ROWS})
        ) where before < ${PAGE_BYTES}`,
      args: [after, last],
    });
    if (end === null) {
      return;
    }
    const sql = `select rowid, * from "${table}" where rowid > ? and rowid <= ? order by rowid`;
    yield await client.execute({ sql, args: [after, end] });
    after = Number(end);
  }
}
