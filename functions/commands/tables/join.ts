import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { KeyPair } from "../../script/signature.ts";
import { commonType, TYPE_PHRASES } from "../../table/convert.ts";
import { chosenOn, groundsIn, restingOn, withDoubtsOf } from "../../table/grounds.ts";
import {
  countPairs,
  type Key,
  listPairs,
  type Matches,
  matchRows,
  onlyMatches,
} from "../../table/matching.ts";
import { keepRows, largestColumn, takeRows } from "../../table/rows.ts";
import { stackTables } from "../../table/stack.ts";
import {
  type Column,
  columnNamed,
  findColumn,
  freeName,
  inMemory,
  isBlank,
  MOST_ROWS,
  type Table,
} from "../../table/table.ts";
import { type Context, defineCommand, gives } from "../command.ts";

function sharedColumn(left: Table, right: Table, name: string): KeyPair {
  const exact = left.columns.filter((one) =>
    right.columns.some((other) => other.name === one.name)
  );
  const shared = exact.length > 0
    ? exact
    : left.columns.filter((one) => findColumn(right, one.name));
  if (shared.length === 1) {
    return { left: shared[0].name, right: shared[0].name };
  }
  const names = shared.map((column) => column.name);
  const what = shared.length === 0 ? "no column" : `${shared.length} columns (${names.join(", ")})`;
  throw new ProblemError(`The current table shares ${what} with ${name}.`, {
    mend: `Say what to match, as in: join ${name} on ${names[0] ?? "id=code"}`,
    subject: name,
  });
}

function keyOf(pair: KeyPair, leftTable: Table, rightTable: Table, name: string): Key {
  const left = columnNamed(leftTable, pair.left);
  const right = columnNamed(rightTable, pair.right, ` in ${name}`);
  const type = commonType(left.type, right.type) ??
    (isBlank(left) ? right.type : isBlank(right) ? left.type : undefined);
  if (type === undefined) {
    throw new ProblemError(
      `"${left.name}" is ${TYPE_PHRASES[left.type]}, but "${right.name}" in ${name} is ` +
        `${TYPE_PHRASES[right.type]}, so they would never match.`,
      { mend: "Convert one with as_character(), or load it with types=.", subject: pair.left },
    );
  }
  return { left, right, type };
}

/** The rows of each side, in the left table's order. Without `lefts`, each is there once. */
function pairsOf(
  matches: Matches,
  keepsUnmatched: boolean,
  context: Context,
): { lefts?: Int32Array; rights: Int32Array } {
  const keepsAll = keepsUnmatched || matches.matchedRows === matches.buckets.length;
  const only = keepsAll ? onlyMatches(matches) : undefined;
  if (only !== undefined) {
    return { rights: only };
  }
  const count = countPairs(matches, keepsUnmatched);
  if (count > MOST_ROWS) {
    throw new ProblemError(`This join would give ${counted(count, "row")}.`, {
      mend: "Both tables repeat the same keys. Summarise one first, or join on more columns.",
    });
  }
  context.reserve(8 * count);
  const lefts = new Int32Array(count);
  const rights = new Int32Array(count).fill(-1);
  listPairs(matches, keepsUnmatched, lefts, rights);
  return { lefts, rights };
}

/** The right table's other columns. One whose name is taken gets the table's name added. */
function addedColumns(left: Table, right: Table, keys: readonly Key[], name: string): Column[] {
  const others = right.columns.filter((column) => !keys.some((key) => key.right === column));
  const leftNames = new Set(left.columns.map((column) => column.name));
  const taken = new Set([...leftNames, ...others.map((column) => column.name)]);
  return others.map((column) => {
    const free = leftNames.has(column.name)
      ? freeName(`${column.name}_${name}`, taken)
      : column.name;
    taken.add(free);
    return { ...column, name: free };
  });
}

export const join = defineCommand({
  name: "join",
  version: 1,
  parameters: {
    name: { type: "name", help: "A stored table." },
    keys: {
      type: "keyPairs",
      optional: true,
      help: "Columns to match; `a=b` where the stored table's has another name. Without `on`, " +
        "the tables must share exactly one column.",
    },
    how: {
      type: "choice",
      choices: ["left", "inner", "full", "anti", "semi"],
      default: "left",
      help: "Which rows to keep: all current rows, those that match, all of both tables, or " +
        "just the current rows without (`anti`) or with (`semi`) a match.",
    },
  },
  forms: ["{name} [on {keys}]", "table = {name} [on {keys}]"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Adds the columns of a stored table, matching rows by key.",
    details: "Rows keep their order. A missing key matches nothing. A stored column whose name " +
      "is taken gets `_NAME` added.",
    example: 'load "airports.csv"\nstore airports\nload "flights-airport.csv"\n' +
      "join airports on origin=iata",
  },
  async run({ name, keys: pairs, how }, context) {
    const [left, right] = await Promise.all([context.table(), context.stored(name)]);
    const keys = (pairs ?? [sharedColumn(left, right, name)])
      .map((pair) => keyOf(pair, left, right, name));
    context.reserve(9 * left.rows + 32 * right.rows + 2 * largestColumn(right));
    const matches = await matchRows(keys, left.rows, right.rows);
    const { matched, matchedRows } = matches;
    const ours = await groundsIn(keys.map((key) => key.left));
    const theirs = await groundsIn(keys.map((key) => key.right));
    if (how === "semi" || how === "anti") {
      const mask = how === "semi" ? matched : matched.map((is) => 1 - is);
      return gives(await keepRows(withDoubtsOf(chosenOn(left, mask, ours), theirs), mask, context));
    }

    const { lefts, rights } = pairsOf(matches, how !== "inner", context);
    const unmatched = left.rows - matchedRows;
    const extra = rights.length - (how === "inner" ? matchedRows : left.rows);
    if (unmatched > 0) {
      const text = `${counted(unmatched, "row")} found no match in ${name}.`;
      context.tell({ level: "warning", text });
    }
    if (extra > 0) {
      const text = `Rows multiplied: keys repeat in ${name}, which added ${counted(extra, "row")}.`;
      context.tell({ level: "warning", text });
    }

    const added = { ...right, columns: addedColumns(left, right, keys, name) };
    const chosen = how === "inner" ? chosenOn(left, matched, ours) : left;
    const kept = lefts === undefined ? chosen : await takeRows(chosen, lefts, context);
    const offered = { ...added, columns: added.columns.map((column) => restingOn(column, theirs)) };
    const brought = (await takeRows(offered, rights, context)).columns
      .map((column) => restingOn(column, ours, lefts));
    const joined = { ...kept, columns: [...kept.columns, ...brought] };
    if (how !== "full") {
      return gives(joined);
    }
    const unused = new Uint8Array(right.rows).fill(1);
    rights.forEach((row) => unused[row] = 0);
    const keyColumns = new Map(
      keys.map((key) => [key.left, { ...key.right, name: key.left.name }]),
    );
    const rest = { rows: right.rows, columns: [...keyColumns.values(), ...added.columns] };
    return gives(
      await stackTables([joined, await keepRows(rest, unused, inMemory(context))], context),
    );
  },
});
