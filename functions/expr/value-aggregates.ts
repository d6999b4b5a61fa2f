/** Aggregates of values of any type. Like all aggregates, they skip missing values. */
import { compareText } from "../table/collation.ts";
import { toNumeric } from "../table/convert.ts";
import { startsOf } from "../table/grouping.ts";
import { internerFor, NumberInterner } from "../table/interner.ts";
import { isMissingAt, type Scalar, scalarAt, textVector, vectorOf } from "../table/vector.ts";
import type { ColumnFunction } from "./definition.ts";
import { converted } from "./term.ts";

/** Keeps one value for each group: the first, until another `replaces` it. */
function pick(
  help: string,
  replaces: (value: string | number, held: string | number) => boolean,
): ColumnFunction {
  return {
    takes: "value",
    help,
    async compute([operand], rows) {
      const picked: Scalar[] = new Array(rows.grouping.count).fill(null);
      for await (const { vector, ids } of rows.partsOf(operand)) {
        for (let row = 0; row < ids.length; row++) {
          const value = scalarAt(vector, row);
          const held = picked[ids[row]];
          if (value !== null && (held === null || (value !== held && replaces(value, held)))) {
            picked[ids[row]] = value;
          }
        }
      }
      return vectorOf(operand.type, picked);
    },
  };
}

/** The greatest value; or, with a sign of -1, the least. */
function extreme(help: string, sign: 1 | -1): ColumnFunction {
  const ofTexts = pick(help, (value, held) => sign * compareText(String(value), String(held)) > 0);
  return {
    ...ofTexts,
    async compute(operands, rows, options) {
      const [{ type }] = operands;
      if (type === "text") {
        return await ofTexts.compute(operands, rows, options);
      }
      const values = new Float64Array(rows.grouping.count).fill(NaN);
      for await (const { vector, ids } of rows.partsOf(operands[0])) {
        keepExtremes(toNumeric(vector, "number").values, ids, sign, values);
      }
      return { type, values };
    },
  };
}

function keepExtremes(
  values: Float64Array,
  ids: Int32Array,
  sign: number,
  held: Float64Array,
): void {
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    // No comparison with NaN is true, so a group's first value passes.
    if (!(sign * value <= sign * held[ids[row]]) && value === value) {
      held[ids[row]] = value;
    }
  }
}

function listing(help: string, join: (texts: string[]) => string): ColumnFunction {
  return {
    takes: "value",
    help,
    async compute([operand], rows) {
      const vector = await rows.whole(converted(operand, "text"));
      const lists = Array.from({ length: rows.grouping.count }, (): string[] => []);
      rows.grouping.ids.forEach((group, row) => {
        const value = scalarAt(vector, row);
        if (value !== null) {
          lists[group].push(String(value));
        }
      });
      return textVector(lists.map((texts) => texts.length > 0 ? join(texts) : null));
    },
  };
}

function spread(texts: string[]): string {
  const middle = Math.max(0, Math.floor((texts.length - 5) / 2));
  const shown = [...texts.slice(0, 5), ...texts.slice(middle, middle + 5), ...texts.slice(-5)];
  return [...new Set(shown)].join(", ");
}

const count: ColumnFunction = {
  takes: "[value]",
  help: "Counts rows, or the values that are not missing.",
  async compute([operand], rows) {
    const values = new Float64Array(rows.grouping.count);
    if (operand === undefined) {
      const starts = startsOf(rows.grouping);
      return { type: "integer", values: values.map((_, at) => starts[at + 1] - starts[at]) };
    }
    for await (const { vector, ids } of rows.partsOf(operand)) {
      for (let row = 0; row < ids.length; row++) {
        values[ids[row]] += isMissingAt(vector, row) ? 0 : 1;
      }
    }
    return { type: "integer", values };
  },
};

export const VALUE_AGGREGATES: Readonly<Record<string, ColumnFunction>> = {
  count,
  len: { ...count, takes: "", help: "Counts rows." },
  count_unique: {
    takes: "value",
    help: "Counts distinct values.",
    async compute([operand], rows) {
      const values = new Float64Array(rows.grouping.count);
      const interner = internerFor(operand.type);
      const pairs = new NumberInterner();
      for await (const { vector, ids } of rows.partsOf(operand)) {
        const codes = interner.codesOf(vector, true);
        for (let row = 0; row < codes.length; row++) {
          const known = pairs.size;
          if (
            codes[row] >= 0 && pairs.codeOf(codes[row] * values.length + ids[row], true) === known
          ) {
            values[ids[row]]++;
          }
        }
      }
      return { type: "integer", values };
    },
  },
  min: extreme("The least value.", -1),
  max: extreme("The greatest value.", 1),
  first: pick("The first value.", () => false),
  last: pick("The last value.", () => true),
  list: listing("The values, with commas between them.", (texts) => texts.join(", ")),
  list_unique: listing("As `list`, each value once.", (texts) => [...new Set(texts)].join(", ")),
  lines: listing("The values, with a blank line between them.", (texts) => texts.join("\n\n")),
  spread: listing("As `list_unique`, of the first, middle and last five values.", spread),
};
