/** What the verbs that read a causal-map file take from above, and hand down. */
import { type Cell, INPUT, MAIN, type Read, type Write } from "../chain/objects.ts";
import { nameRole } from "./roles.ts";
import type { Invocation } from "./signature.ts";

/** The tables of such a file. Each is also a verb. */
export const MAP_TABLES = ["links", "statements", "sources"] as const;

export type MapTable = typeof MAP_TABLES[number];

type Wiring = Pick<Cell, "reads" | "writes">;

function readsMapFile(command: string): boolean {
  return command === "get" || MAP_TABLES.some((name) => name === command);
}

/** Whether it takes a version of a dataset from the library. */
export function isDownload({ command, args }: Invocation): boolean {
  return command === "download" || (readsMapFile(command) && args.name !== undefined);
}

/**
 * Reading a file stores its tables under their names. Without a file, `links` takes the table of
 * that name, and `get` reads the current value as the file. The pages of `scrape` are statements.
 */
export function withMapTables({ command, args }: Invocation, { reads, writes }: Wiring): Wiring {
  if (command === "scrape") {
    return { reads, writes: [...writes, { name: "statements", output: MAIN, kind: "table" }] };
  }
  if (!readsMapFile(command)) {
    return { reads, writes };
  }
  const isAlone = args.file === undefined && args.name === undefined;
  if (isAlone && command !== "get") {
    return { reads: [{ role: nameRole(command), from: "mention", name: command }], writes };
  }
  const input: Read = { role: INPUT, from: "current" };
  const tables = MAP_TABLES.map((name): Write => ({ name, output: nameRole(name), kind: "table" }));
  return { reads: isAlone ? [input] : reads, writes: [...writes, ...tables] };
}
