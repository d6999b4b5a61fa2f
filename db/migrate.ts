/** Brings a catalog up to date. The SQL is embedded, as a Worker has no files to read it from. */
import type { Client } from "@libsql/client";
import { ProblemError } from "../functions/chain/problem.ts";
import { GUARDS } from "./guards.ts";
import migrations from "./migrations/embedded.json" with { type: "json" };

async function countApplied(client: Client): Promise<number> {
  const [, { rows }] = await client.batch([
    "create table if not exists migrations (name text primary key)",
    "select count(*) as count from migrations",
  ]);
  return Number(rows[0].count);
}

export async function migrate(client: Client): Promise<void> {
  const applied = await countApplied(client);
  if (applied > migrations.length) {
    throw new ProblemError("This catalog was written by a later version of Cairn.", {
      mend: "Upgrade Cairn to open it.",
    });
  }
  for (const [index, { name, statements }] of migrations.entries()) {
    if (index < applied) {
      continue;
    }
    try {
      const mark = { sql: "insert into migrations values (?)", args: [name] };
      const isLast = index === migrations.length - 1;
      await client.batch([mark, ...statements, ...isLast ? GUARDS : []], "write");
    } catch (error) {
      // Two instances may start together; the one that loses finds the work done.
      if (await countApplied(client) <= index) {
        throw error;
      }
    }
  }
}
