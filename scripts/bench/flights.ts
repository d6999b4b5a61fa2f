/** The benchmark's data, and the check of its answers. */
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { DuckDBConnection } from "@duckdb/node-api";

export type Rows = Record<string, null | number | string>[];

const MILLION = 1_000_000;

export const beside = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export const dataset = (name: string): string =>
  beside(`../../node_modules/vega-datasets/data/${name}`);

export function scratchFolder(): { readonly path: string } & Disposable {
  const path = mkdtempSync(join(tmpdir(), "cairn-bench-"));
  return { path, [Symbol.dispose]: () => rmSync(path, { recursive: true, force: true }) };
}

async function askDuckDb(query: string, values: string[] = []): Promise<Rows> {
  const database = await DuckDBConnection.create();
  const rows = (await database.runAndReadAll(query, values)).getRowObjectsJson();
  database.closeSync();
  return JSON.parse(JSON.stringify(rows));
}

/** Writes `airports.csv`, and `flights.csv` with the first million flights so many times over. */
export async function writeFlights(folder: string, times = 1, hasTickets = false): Promise<void> {
  const target = join(folder, "flights.csv").replaceAll("'", "''");
  const ticket = hasTickets ? ", 'T' || md5((row_number() over ())::text)[:15] as ticket" : "";
  const copies = Array(times).fill("from first").join(" union all ");
  await askDuckDb(
    `copy (with first as (from read_parquet($1) limit ${MILLION})
      select *${ticket} from (${copies})) to '${target}'`,
    [dataset("flights-3m.parquet")],
  );
  copyFileSync(dataset("airports.csv"), join(folder, "airports.csv"));
}

/** The rows may come in any order: the first column is their key. */
export function checkAnswer(who: string, answer: Rows, expected: Rows): void {
  const isSame = (one: unknown, other: unknown) =>
    typeof one === "number" && typeof other === "number"
      ? Math.abs(one - other) <= 1e-9 * Math.abs(other)
      : one === other;
  const [key] = Object.keys(expected[0]);
  const agrees = answer.length === expected.length && expected.every((row) => {
    const given = answer.find((other) => other[key] === row[key]);
    return Object.entries(row).every(([name, value]) => isSame(given?.[name], value));
  });
  if (!agrees) {
    throw new Error(`${who}'s answer differs from DuckDB's: ${JSON.stringify(answer)}`);
  }
}

/** The part of the pipeline that streams. */
export const STREAMING = `load "flights.csv"
filter distance > 300
calculate pace = delay / distance
summarise flights=count(), delay=mean(delay), pace=mean(pace)
`;

export function streamingAnswer(folder: string): Promise<Rows> {
  return askDuckDb(
    `select count(*)::double as flights, avg(delay) as delay, avg(delay / distance) as pace
      from read_csv($1) where distance > 300`,
    [join(folder, "flights.csv")],
  );
}
