/** Aggregates of values of any type. Like all aggregates, they skip missing values. */
import { compareText } from "../table/collation.ts";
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

function isBefore(one: string | number, other: string | number): boolean {
  return typeof one === "string" ? compareText(one, String(other)) < 0 : one < Number(other);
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
  min: pick("The least value.", isBefore),
  max: pick("The greatest value.", (value, held) => isBefore(held, value)),
  first: pick("The first value.", () => false),
  last: pick("The last value.", () => true),
  list: listing("The values, with commas between them.", (texts) => texts.join(", ")),
  list_unique: listing("As `list`, each value once.", (texts) => [...new Set(texts)].join(", ")),
  lines: listing("The values, with a blank line between them.", (texts) => texts.join("\n\n")),
  spread: listing("As `list_unique`, of the first, middle and last five values.", spread),
};
