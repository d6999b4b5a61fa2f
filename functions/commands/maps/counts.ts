/** Links gathered by factor or into bundles, and how many links and sources each gathering has. */
import type { Caveat } from "../../chain/artifacts.ts";
import { addCaveats, ofValue, once } from "../../table/caveats.ts";
import { toNumeric } from "../../table/convert.ts";
import type { Grounds } from "../../table/grounds.ts";
import { orderBy, type Ranks, startsOf } from "../../table/grouping.ts";
import { NumberInterner } from "../../table/interner.ts";
import { loadColumn } from "../../table/scan.ts";
import { type Column, findColumn, type Table } from "../../table/table.ts";
import type { Context } from "../command.ts";
import { type Links, numberTexts, sourceColumn } from "./link-table.ts";

export type CountName = "link_count" | "source_count";

/** The rows of each gathering, in the table's order. */
export type Gatherings = { readonly count: number; rowsOf(gathering: number): Int32Array };

/** The links that have the same cause and effect. `ids` has each row's bundle, or -1. */
export type Bundles = Gatherings & { readonly ids: Int32Array };

export type Ids = {
  readonly names: readonly string[];
  /** The different ids of some rows, as positions in `names`. */
  among(rows: Int32Array): number[];
};

/** A row that stands for several links, as `summarise` makes one, has lists such as `S1, S2`. */
const LIST_OF_CODES = /^[^\s,]*\d(?:, ?[^\s,]*\d)+$/;

/** Each row has `width` places in `ids`. It is in no gathering where it has -1. */
export function gather(ids: Int32Array, count: number, width = 1): Gatherings {
  const ranks = { ids: ids.map((id) => id < 0 ? count : id), count: count + 1 };
  const starts = startsOf(ranks);
  const rows = width === 1 ? orderBy(ranks) : orderBy(ranks).map((place) => place / width);
  return { count, rowsOf: (at) => rows.subarray(starts[at], starts[at + 1]) };
}

export function bundlesOf({ labels, from, to }: Links): Bundles {
  return byPair(from, to, labels.length);
}

/** Each group has bundles of its own. */
export function bundlesWithin(links: Links, groups: Ranks): Bundles {
  return byPair(bundlesOf(links).ids, groups.ids, groups.count);
}

function byPair(firsts: Int32Array, seconds: Int32Array, secondCount: number): Bundles {
  const pairs = new NumberInterner();
  const ids = firsts.map((first, row) =>
    first < 0 || seconds[row] < 0 ? -1 : pairs.codeOf(first * secondCount + seconds[row], true)
  );
  return { ...gather(ids, pairs.size), ids };
}

/** A link from a factor to itself is among its rows twice. */
export function byFactor({ labels, from, to }: Links): Gatherings {
  const ends = new Int32Array(2 * from.length);
  from.forEach((cause, row) => {
    ends[2 * row] = cause;
    ends[2 * row + 1] = to[row];
  });
  return gather(ends, labels.length, 2);
}

function idsFrom(codes: Int32Array, texts: readonly string[], areLists: boolean): Ids {
  const lists = areLists ? texts.map((text) => text.trim().split(/\s*,\s*/)) : undefined;
  const names = lists ? [...new Set(lists.flat())] : texts;
  const positions = new Map(lists && names.map((name, at) => [name, at]));
  const parts = lists?.map((list) => list.flatMap((name) => positions.get(name) ?? []));
  const lastSeen = new Int32Array(names.length);
  let turn = 0;
  function among(rows: Int32Array): number[] {
    const found: number[] = [];
    turn++;
    for (const row of rows) {
      for (const id of codes[row] < 0 ? [] : parts?.[codes[row]] ?? [codes[row]]) {
        if (lastSeen[id] !== turn) {
          lastSeen[id] = turn;
          found.push(id);
        }
      }
    }
    return found;
  }
  return { names, among };
}

/** Without a column, each row's id is its number, from 1. */
async function textsIn(table: Table, column: Column | undefined) {
  if (column !== undefined) {
    const { codes: [codes], texts } = await numberTexts([column]);
    return { codes, texts: [...texts] };
  }
  const codes = Int32Array.from({ length: table.rows }, (_, row) => row);
  return { codes, texts: Array.from(codes, (row) => String(row + 1)) };
}

export async function idsOf(table: Table) {
  const linkColumn = findColumn(table, "link_id");
  const links = await textsIn(table, linkColumn);
  const sources = await textsIn(table, sourceColumn(table));
  const areLists = linkColumn
    ? links.texts.some((text) => text.includes(","))
    : sources.texts.some((text) => LIST_OF_CODES.test(text));
  // A link without an id is still a link.
  const codes = links.codes.map((code, row) =>
    code < 0 ? links.texts.push(`(row ${row + 1})`) - 1 : code
  );
  return {
    link_count: idsFrom(codes, links.texts, areLists),
    source_count: idsFrom(sources.codes, sources.texts, areLists),
    async statements(): Promise<Ids> {
      const { codes, texts } = await textsIn(table, findColumn(table, "statement_id"));
      return idsFrom(codes, texts, areLists);
    },
  };
}

export function countIn(gatherings: Gatherings, ids: Ids): Float64Array {
  return Float64Array.from(
    { length: gatherings.count },
    (_, at) => ids.among(gatherings.rowsOf(at)).length,
  );
}

/** Whether the table has the ids from which a count is made. */
export function canCount(table: Table, name: CountName): boolean {
  return (name === "link_count" ? findColumn(table, "link_id") : sourceColumn(table)) !== undefined;
}

/** Each bundle's count. One that the table states is taken at its word, with a warning if it is old. */
export async function bundleCounts(
  table: Table,
  bundles: Bundles,
  { name, ids }: { name: CountName; ids: Ids },
  context: Context,
): Promise<Float64Array> {
  const fresh = countIn(bundles, ids);
  const column = findColumn(table, name);
  if (column === undefined) {
    return fresh;
  }
  const { values } = toNumeric(await loadColumn(column), "number");
  const hasIds = canCount(table, name);
  const stated = fresh.map((count, bundle) => {
    const given = Array.from(bundles.rowsOf(bundle), (row) => values[row]);
    if (given.every((value) => value === given[0])) {
      return given[0];
    }
    // Rows that were bundles of their own have been put together.
    return hasIds ? count : given.reduce((sum, value) => sum + (value || 0), 0) || count;
  });
  if (hasIds && stated.some((count, bundle) => count !== fresh[bundle])) {
    const text = `The column ${column.name} is used, though these rows count otherwise. ` +
      "To count them afresh, put recalculate above.";
    context.tell({ level: "warning", text });
  }
  return stated;
}

/** What is counted in a gathering is in doubt if one of its rows is. */
export function gatheredGrounds(gatherings: Gatherings, { values, columns }: Grounds): Grounds {
  const gathered = new Map<number, readonly Caveat[]>();
  const demoted = once(ofValue);
  for (let at = 0; at < gatherings.count && values.size > 0; at++) {
    for (const row of gatherings.rowsOf(at)) {
      const list = values.get(row);
      if (list !== undefined) {
        addCaveats(gathered, at, demoted(list));
      }
    }
  }
  return { values: gathered, columns };
}
