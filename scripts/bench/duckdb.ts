/** Native DuckDB with all cores, each step materialised as a table in memory. */
import { join } from "node:path";
import { DuckDBConnection } from "@duckdb/node-api";
import { DATA, measure } from "./contender.ts";
import type { Rows } from "./flights.ts";

const database = await DuckDBConnection.create();

async function group(pace: string): Promise<Rows> {
  await database.run(`create or replace table grouped as
    select state, count(*)::double as flights, avg(delay) as delay, ${pace} as pace
    from sorted group by state order by state`);
  const rows = (await database.runAndReadAll("from grouped")).getRowObjectsJson();
  return JSON.parse(JSON.stringify(rows));
}

await measure(async () => {
  await database.run("create table airports as select iata as origin, state from read_csv($1)", [
    join(DATA, "airports.csv"),
  ]);
  await database.run("create table loaded as from read_csv($1)", [join(DATA, "flights.csv")]);
  await database.run(`
    create table filtered as from loaded where distance > 300;
    create table calculated as select delay / distance as pace, * from filtered;
    create table joined as from calculated left join airports using (origin);
    create table sorted as from joined order by delay desc`);
  return group("avg(pace)");
}, () => group("max(pace)"));
