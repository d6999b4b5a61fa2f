/** The ways to guess a missing value from the other values of its column, within its group. */
import type { Caveat } from "../../chain/artifacts.ts";
import { ProblemError } from "../../chain/problem.ts";
import { columnFrom } from "../../expr/evaluate.ts";
import type { Expression } from "../../script/expression.ts";
import { ofValue, unite } from "../../table/caveats.ts";
import { isNumber, TYPE_PHRASES } from "../../table/convert.ts";
import { type Grouping, orderBy, rankColumn, refine, startsOf } from "../../table/grouping.ts";
import type { Patch } from "../../table/patch.ts";
import { loadColumn } from "../../table/scan.ts";
import { type Column, inMemory, type Table } from "../../table/table.ts";
import { isMissingAt, scalarAt, take, type Vector } from "../../table/vector.ts";
import { type Context, scopeOf } from "../command.ts";
import { shown } from "./values.ts";

export const METHODS = ["median", "mean", "mode", "previous", "next", "interpolate"] as const;

export type Method = typeof METHODS[number];

export type Gaps = {
  readonly table: Table;
  readonly column: Column;
  /** All of the column. */
  readonly vector: Vector;
  readonly grouping: Grouping;
};

/** A row's stand-in, with its own caveat and those of the values that it rests on. */
export type StandIn = (row: number) => Patch | undefined;

export function imputed({ name }: Column, how: string): Caveat {
  return { code: "imputed", message: `${name} was missing, and ${how} stands in.` };
}

export async function standInsBy(method: Method, gaps: Gaps, context: Context): Promise<StandIn> {
  const { name, type } = gaps.column;
  const needsAmounts = method === "mean" || method === "median" || method === "interpolate";
  if (needsAmounts && (type === "text" || type === "boolean")) {
    throw new ProblemError(
      `${name} is ${TYPE_PHRASES[type]}, but with=${method} needs numbers or dates.`,
      { mend: "Use with=mode, or give a value=.", subject: name },
    );
  }
  switch (method) {
    case "mean":
    case "median":
      return ofEachGroup(gaps, method, await measure(gaps, method, context));
    case "mode":
      return ofEachGroup(gaps, "commonest value", await commonest(gaps));
    case "previous":
    case "next":
      return carried(gaps, method);
    case "interpolate":
      return interpolated(gaps);
  }
}

function ofEachGroup({ column, grouping }: Gaps, what: string, values: Vector): StandIn {
  const whose = grouping.keys.columns.length > 0 ? "its group's" : "the";
  const patches = new Map<number, Patch>();
  return (row) => {
    const group = grouping.ids[row];
    const value = scalarAt(values, group);
    if (value !== null && !patches.has(group)) {
      const own = imputed(column, `${whose} ${what}, ${shown(values.type, value)},`);
      patches.set(group, { value, caveats: unite([own], ofValue(values.caveats?.get(group))) });
    }
    return patches.get(group);
  };
}

async function measure(gaps: Gaps, name: string, context: Context): Promise<Vector> {
  const { table, column, grouping } = gaps;
  const args: Expression[] = [{ type: "name", name: column.name }];
  const scope = {
    ...scopeOf(grouping.keys, context),
    summarised: scopeOf(table, context, grouping),
  };
  const call: Expression = { type: "call", name, args, options: [] };
  return await loadColumn(await columnFrom(name, call, scope, inMemory(context)));
}

/** Of equally common values, the one that sorts first. */
async function commonest({ table, column, vector, grouping }: Gaps): Promise<Vector> {
  const pairs = refine(grouping, await rankColumn(column, table.rows, false));
  const order = orderBy(pairs);
  const starts = startsOf(pairs);
  const best = new Int32Array(grouping.count).fill(-1);
  const most = new Int32Array(grouping.count);
  for (let pair = 0; pair < pairs.count; pair++) {
    const row = order[starts[pair]];
    const group = grouping.ids[row];
    const count = starts[pair + 1] - starts[pair];
    if (count > most[group] && !isMissingAt(vector, row)) {
      [best[group], most[group]] = [row, count];
    }
  }
  return take(vector, best);
}

/** For each row, the nearest of its group that has a value, and how many rows of the group away. */
function neighbours(
  { vector, grouping: { ids, count } }: Gaps,
  side: "previous" | "next",
): { sources: Int32Array; distances: Int32Array } {
  const sources = new Int32Array(ids.length);
  const distances = new Int32Array(ids.length);
  const last = new Int32Array(count).fill(-1);
  const since = new Int32Array(count);
  for (let step = 0; step < ids.length; step++) {
    const row = side === "previous" ? step : ids.length - 1 - step;
    const group = ids[row];
    if (!isMissingAt(vector, row)) {
      last[group] = row;
      since[group] = 0;
    }
    sources[row] = last[group];
    distances[row] = since[group]++;
  }
  return { sources, distances };
}

function carried(gaps: Gaps, side: "previous" | "next"): StandIn {
  const { column, vector } = gaps;
  const { sources } = neighbours(gaps, side);
  const own = [imputed(column, `the ${side} value`)];
  return (row) => {
    const source = sources[row];
    return source < 0 ? undefined : {
      value: scalarAt(vector, source),
      caveats: unite(own, ofValue(vector.caveats?.get(source))),
    };
  };
}

function interpolated(gaps: Gaps): StandIn {
  const { column, vector } = gaps;
  const [above, below] = [neighbours(gaps, "previous"), neighbours(gaps, "next")];
  const own = [imputed(column, "a value on the line between its neighbours")];
  return (row) => {
    const ends = [above.sources[row], below.sources[row]];
    if (ends.includes(-1)) {
      return undefined;
    }
    const [from, to] = ends.map((end) => Number(scalarAt(vector, end)));
    const steps = above.distances[row] + below.distances[row];
    const value = from + (to - from) * above.distances[row] / steps;
    return Number.isNaN(value) ? undefined : {
      value: isNumber(column.type) ? value : Math.round(value),
      caveats: unite(own, ...ends.map((end) => ofValue(vector.caveats?.get(end)))),
    };
  };
}
