/** Walks over `links`, as subqueries of one column, `hash`. A seed is a query of one column. */
import { type SQL, sql } from "drizzle-orm";
import { links } from "./schema.ts";

/** The seed's objects and all that comes with them. */
export function below(seed: SQL): SQL {
  return sql`(with recursive reached (hash) as (
    select * from (${seed}) union select child from reached join ${links} on parent = hash
  ) select hash from reached)`;
}

/** The seed's objects and all that they come with. */
export function above(seed: SQL): SQL {
  return sql`(with recursive reached (hash) as (
    select * from (${seed}) union select parent from reached join ${links} on child = hash
  ) select hash from reached)`;
}

export function seedOf(hashes: readonly string[]): SQL {
  return sql`select value from json_each(${JSON.stringify(hashes)})`;
}
