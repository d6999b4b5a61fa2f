/** Functions that give each row a value from the other rows of its group. */
import { ProblemError } from "../chain/problem.ts";
import { CaveatMap } from "../table/caveat-map.ts";
import { addCaveats, gatherCaveats, takeCaveats } from "../table/caveats.ts";
import { toNumeric } from "../table/convert.ts";
import { orderBy, rankColumn, startsOf } from "../table/grouping.ts";
import { columnInMemory } from "../table/table.ts";
import { isMissingAt, take } from "../table/vector.ts";
import type { ColumnFunction } from "./definition.ts";
import { fixedValue, numeric } from "./term.ts";

function shifted(name: string, direction: -1 | 1, help: string): ColumnFunction {
  return {
    takes: "value, [rows]",
    help,
    async compute([operand, given], rows) {
      const distance = fixedValue(given, `The distance of ${name}`) ?? 1;
      if (typeof distance !== "number" || !Number.isInteger(distance)) {
        throw new ProblemError(`The distance of ${name} is a whole number.`, { subject: name });
      }
      const { ids } = rows.grouping;
      const order = orderBy(rows.grouping);
      const sources = new Int32Array(ids.length);
      order.forEach((row, index) => {
        const source = order[index + direction * distance];
        sources[row] = ids[source] === ids[row] ? source : -1;
      });
      return take(await rows.whole(operand), sources);
    },
  };
}

export const WINDOW_FUNCTIONS: Readonly<Record<string, ColumnFunction>> = {
  row_number: {
    takes: "",
    help: "The row's number, from 1. It may be written without brackets.",
    compute(_, { grouping }) {
      const seen = new Int32Array(grouping.count);
      const values = Float64Array.from(grouping.ids, (group) => ++seen[group]);
      return Promise.resolve({ type: "integer", values });
    },
  },
  lag: shifted("lag", -1, "The value one row above, or so many."),
  lead: shifted("lead", 1, "The value one row below, or so many."),
  cumsum: {
    takes: "number",
    help: "The running total. A missing value stays missing, and adds nothing.",
    async compute([operand], rows) {
      const term = numeric(operand, "cumsum");
      const vector = toNumeric(await rows.whole(term), "number");
      const { ids, count } = rows.grouping;
      const sums = new Float64Array(count);
      const lost = new Float64Array(count);
      const doubts = new CaveatMap();
      const caveats = new CaveatMap();
      const values = vector.values.map((value, row) => {
        const group = ids[row];
        const own = vector.caveats?.get(row);
        if (own !== undefined) {
          addCaveats(doubts, group, own);
        }
        const doubt = doubts.get(group);
        if (doubt !== undefined) {
          caveats.set(row, doubt);
        }
        if (Number.isNaN(value)) {
          return NaN;
        }
        const sum = sums[group];
        const next = sum + value;
        lost[group] += Math.abs(sum) >= Math.abs(value) ? sum - next + value : value - next + sum;
        sums[group] = next;
        return Number.isFinite(next) ? next + lost[group] : next;
      });
      const type = term.type === "integer" ? "integer" : "number";
      return { type, values, caveats: caveats.size > 0 ? caveats : undefined };
    },
  },
  rank: {
    takes: "value",
    options: ["descending"],
    help: "1 for the least, or with `descending=true` the greatest. Ties share the lowest rank.",
    async compute([operand], rows, { descending }) {
      const vector = await rows.whole(operand);
      const { ids } = rows.grouping;
      const isDescending = Boolean(fixedValue(descending, "descending="));
      const ranks = await rankColumn(columnInMemory("", vector), ids.length, isDescending);
      const order = orderBy(rows.grouping, orderBy(ranks));
      const starts = startsOf(rows.grouping);
      const values = new Float64Array(ids.length);
      order.forEach((row, index) => {
        const above = order[index - 1];
        const isTied = ids[above] === ids[row] && ranks.ids[above] === ranks.ids[row];
        const rank = isTied ? values[above] : index - starts[ids[row]] + 1;
        values[row] = isMissingAt(vector, row) ? NaN : rank;
      });
      const doubts = new CaveatMap();
      gatherCaveats(doubts, vector.caveats, ids);
      return { type: "integer", values, caveats: vector.caveats && takeCaveats(doubts, ids) };
    },
  },
};
