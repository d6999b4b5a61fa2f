/** The tools that only look, and `redo-cleanup`. */
import { readdirSync, rmSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { commit } from "../../../db/catalog.ts";
import {
  breakLease,
  forgetLogs,
  forgetTargets,
  leaseHolders,
  REDO,
  targetRows,
} from "../../../db/file-records.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { Ledger } from "../ledger/ledger.ts";
import { isWithin, shownFrom } from "../ledger/paths.ts";
import { hasDied } from "../ledger/turn.ts";
import type { Reply } from "./calls.ts";
import { searchFor } from "./do-files.ts";
import { SCRAP } from "./output.ts";
import { pathsIn, type Records } from "./records.ts";
import type { Request } from "./request.ts";
import { staleFinder } from "./staleness.ts";

export type Query = Request & {
  readonly ledger: Ledger;
  readonly records: Records;
  /** Where it was asked. */
  readonly folder: string;
  readonly top?: string;
};

const CLEANUPS = ["tmp", "log", "lock", "full"];

const lines = (texts: readonly string[]) => texts.map((text) => `${text}\n`).join("");

function listing({ folder }: Pick<Query, "folder">, paths: Iterable<string>): Reply {
  return { code: 0, out: lines([...paths].map((path) => shownFrom(folder, path)).sort()) };
}

function named({ tool, operands, folder }: Pick<Query, "tool" | "operands" | "folder">): string[] {
  if (operands.length === 0) {
    throw new ProblemError(`${tool} needs the name of a file.`);
  }
  return operands.map((name) => resolve(folder, name));
}

/** The targets in the folders that are named, or else in this one. */
async function targetsIn(query: Query): Promise<string[]> {
  const folders = query.operands.length > 0 ? named(query) : [query.folder];
  return (await query.records.all()).filter((path) => folders.some((one) => isWithin(one, path)));
}

/** The targets that are named, or else all in this folder, with all that they need. */
async function closureOf(query: Query): Promise<Set<string>> {
  const { operands, records, folder } = query;
  const reached = new Set(operands.length > 0 ? named(query) : await targetsIn(query));
  await records.load([...reached]);
  const unknown = [...reached].find((path) => records.of(path) === undefined);
  if (unknown !== undefined) {
    throw new ProblemError(`"${shownFrom(folder, unknown)}" has not been built by redo.`);
  }
  reached.forEach((path) => pathsIn(records.of(path)?.needs).forEach((one) => reached.add(one)));
  return reached;
}

export function whichDo(query: Omit<Query, "ledger" | "records">): Reply {
  const searches = named(query).map((path) => searchFor(path, query.top));
  const paths = searches.flatMap(({ missed, found }) => found ? [...missed, found.path] : missed);
  const code = searches.every(({ found }) => found !== undefined) ? 0 : 1;
  return { code, out: lines(paths.map((path) => relative(query.folder, path))) };
}

async function outOfDate(query: Query): Promise<Reply> {
  const firstStale = staleFinder(query.ledger.contents, query.records);
  const stale: string[] = [];
  for (const path of await targetsIn(query)) {
    stale.push(...await firstStale([path]) === undefined ? [] : [path]);
  }
  return listing(query, stale);
}

async function affected(query: Query): Promise<Reply> {
  const reached = new Set(named(query));
  const dependants = new Map<string, string[]>();
  for (const target of await query.records.all()) {
    const { needs } = query.records.of(target) ?? {};
    for (const path of [...pathsIn(needs), ...needs?.absent ?? []]) {
      dependants.set(path, dependants.get(path) ?? []).get(path)?.push(target);
    }
  }
  const found = new Set<string>();
  for (const path of reached) {
    dependants.get(path)?.forEach((target) => found.add(target) && reached.add(target));
  }
  return listing(query, found);
}

async function dot(query: Query): Promise<Reply> {
  const node = (path: string) => JSON.stringify(shownFrom(query.folder, path));
  const edges = [...await closureOf(query)].flatMap((target) => {
    const { needs } = query.records.of(target) ?? {};
    return [
      ...pathsIn(needs).map((path) => `  ${node(target)} -> ${node(path)};`),
      ...(needs?.absent ?? []).map((path) => `  ${node(target)} -> ${node(path)} [style=dotted];`),
    ];
  });
  const head = ["digraph redo {", "  rankdir=LR;", "  node [shape=box];"];
  return { code: 0, out: lines([...head, ...edges, "}"]) };
}

async function logs(query: Query): Promise<Reply> {
  const { ledger: { catalog, objects, names }, records, folder, switches } = query;
  const paths = new Set(named(query));
  await records.load([...paths]);
  const rows = await targetRows(catalog);
  const hashes = new Map(rows.map(({ path, log }) => [names.pathOf(path), log]));
  const unknown = [...paths].find((path) => !hashes.has(path));
  if (unknown !== undefined) {
    throw new ProblemError(`"${shownFrom(folder, unknown)}" has not been built by redo.`);
  }
  let out = "";
  for (const path of paths) {
    const needs = switches.has("r") ? pathsIn(records.of(path)?.needs) : [];
    needs.filter((one) => hashes.has(one)).forEach((one) => paths.add(one));
    const hash = hashes.get(path);
    out += paths.size > 1 ? `redo ${shownFrom(folder, path)}\n` : "";
    out += hash ? new TextDecoder().decode(await objects.read(hash)) : "";
  }
  return { code: 0, out };
}

function* scrapsIn(folder: string, live: readonly string[]): Generator<string> {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const [, attempt] = SCRAP.exec(entry.name) ?? [];
    if (attempt !== undefined) {
      yield* live.includes(attempt) ? [] : [join(folder, entry.name)];
    } else if (entry.isDirectory() && entry.name !== ".git") {
      yield* scrapsIn(join(folder, entry.name), live);
    }
  }
}

async function cleanUp({ ledger, operands, folder, switches }: Query): Promise<Reply> {
  const { catalog, names } = ledger;
  if (operands.length === 0 || !operands.every((word) => CLEANUPS.includes(word))) {
    throw new ProblemError(`redo-cleanup takes one or more of ${CLEANUPS.join(", ")}.`);
  }
  const wants = (what: string) => operands.includes(what) || operands.includes("full");
  const holders = await leaseHolders(catalog, REDO);
  const dead = holders.filter(hasDied);
  const live = holders.filter((holder) => !dead.includes(holder)).map(({ id }) => id);
  const scraps = wants("tmp") ? [...scrapsIn(folder, live)] : [];
  const rows = (wants("log") ? await targetRows(catalog) : [])
    .filter(({ path, log }) => isWithin(folder, names.pathOf(path)) && (log || wants("full")));
  const paths = rows.map(({ path }) => path);
  if (!switches.has("n")) {
    scraps.forEach((path) => rmSync(path, { recursive: true, force: true }));
    await Promise.all(dead.map(({ id }) => wants("lock") && breakLease(catalog, id)));
    await commit(catalog, (wants("full") ? forgetTargets : forgetLogs)(catalog, paths));
  }
  const what = wants("full") ? "record" : "log";
  const forgotten = paths.map((path) => `the ${what} of ${shownFrom(folder, names.pathOf(path))}`);
  return { code: 0, out: lines([...scraps.map((path) => shownFrom(folder, path)), ...forgotten]) };
}

export async function answerQuery(query: Query): Promise<Reply> {
  switch (query.tool) {
    case "redo-whichdo":
      return whichDo(query);
    case "redo-targets":
      return listing(query, await targetsIn(query));
    case "redo-sources":
      return listing(query, [...await closureOf(query)].filter((path) => !query.records.of(path)));
    case "redo-ood":
      return outOfDate(query);
    case "redo-affects":
      return affected(query);
    case "redo-dot":
      return dot(query);
    case "redo-log":
      return logs(query);
    case "redo-cleanup":
      return cleanUp(query);
    default:
      throw new ProblemError(`${query.tool} is for a .do file to run.`);
  }
}
