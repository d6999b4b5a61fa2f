/** What a column holds, at a glance: for its header, and for the pickers of its values. */
import type { Bin, ColumnProfile, PlainValue, TableProfile } from "../chain/page.ts";
import { compareKeyed, compareText, sortKeyOf } from "../table/collation.ts";
import { isNumber } from "../table/convert.ts";
import type { Column, Table, Workspace } from "../table/table.ts";
import { type Tally, tallyColumn } from "../table/tally.ts";
import { type NumericVector, type TextVector, vectorOf } from "../table/vector.ts";
import { headOf, valueAt } from "./page.ts";

export type ProfileOptions = {
  /** How many of the commonest values to give. */
  readonly top: number;
  /** Only values that contain this, ignoring case and accents, count among those. */
  readonly search?: string;
};

/** A profile covers no more columns than this. */
export const WIDEST_PROFILE = 100;

const MOST_BINS = 20;
const LONGEST_TEXT = 200;

export async function profileTable(
  table: Table,
  workspace: Pick<Workspace, "reserve">,
  options: ProfileOptions = { top: 10 },
  columns = table.columns.slice(0, WIDEST_PROFILE),
): Promise<TableProfile> {
  const profiles: ColumnProfile[] = [];
  for (const column of columns) {
    profiles.push(await profileColumn(table, column, workspace, options));
  }
  return { height: table.rows, width: table.columns.length, columns: profiles };
}

export async function profileColumn(
  table: Table,
  column: Column,
  workspace: Pick<Workspace, "reserve">,
  options: ProfileOptions,
): Promise<ColumnProfile> {
  const tally = await tallyColumn(column, workspace);
  const { values, counts, missing, doubtful } = tally;
  const spread = counts.length === 0
    ? undefined
    : values.type === "text"
    ? rangeOfTexts(values)
    : spreadOfNumbers(values, counts);
  const top = commonest(tally, options).map((code) => {
    const value = valueAt(values, code);
    const shown = shortened(value);
    return { value: shown, count: counts[code], cut: shown !== value || undefined };
  });
  return { ...headOf(table, column), missing, distinct: counts.length, doubtful, ...spread, top };
}

function shortened(value: PlainValue): PlainValue {
  return typeof value === "string" && value.length > LONGEST_TEXT
    ? value.slice(0, LONGEST_TEXT).toWellFormed()
    : value;
}

/** Equally common values come in sorted order. */
function commonest({ values, counts }: Tally, { top, search = "" }: ProfileOptions): number[] {
  const sought = sortKeyOf(search);
  const compare = (one: number, other: number) =>
    counts[other] - counts[one] ||
    (values.type === "text"
      ? compareText(values.dictionary[one], values.dictionary[other])
      : values.values[one] - values.values[other]);
  let best: number[] = [];
  let worst: number | undefined;
  for (let code = 0; code < counts.length && top > 0; code++) {
    const mayCount = worst === undefined || compare(code, worst) < 0;
    if (mayCount && (sought === "" || sortKeyOf(String(valueAt(values, code))).includes(sought))) {
      best.push(code);
    }
    if (best.length === 2 * top) {
      best = best.sort(compare).slice(0, top);
      worst = best[top - 1];
    }
  }
  return best.sort(compare).slice(0, top);
}

function rangeOfTexts({ dictionary }: TextVector): Pick<ColumnProfile, "min" | "max"> {
  let [min, max] = [dictionary[0], dictionary[0]];
  let [minKey, maxKey] = [sortKeyOf(min), sortKeyOf(max)];
  for (const text of dictionary) {
    const key = sortKeyOf(text);
    if (compareKeyed(text, key, min, minKey) < 0) {
      [min, minKey] = [text, key];
    } else if (compareKeyed(text, key, max, maxKey) > 0) {
      [max, maxKey] = [text, key];
    }
  }
  return { min: shortened(min), max: shortened(max) };
}

function rangeOf(values: Float64Array): [number, number] {
  let [least, greatest] = [Infinity, -Infinity];
  for (let code = 0; code < values.length; code++) {
    least = Math.min(least, values[code]);
    greatest = Math.max(greatest, values[code]);
  }
  return [least, greatest];
}

function spreadOfNumbers(
  vector: NumericVector,
  counts: Int32Array,
): Pick<ColumnProfile, "min" | "max" | "mean" | "histogram"> {
  const { type, values } = vector;
  const ends = vectorOf(type, rangeOf(values));
  const rows = counts.reduce((sum, count) => sum + count, 0);
  const mean = values.reduce((sum, value, code) => sum + value * counts[code], 0) / rows;
  return {
    min: valueAt(ends, 0),
    max: valueAt(ends, 1),
    mean: isNumber(type) && Number.isFinite(mean) ? mean : undefined,
    histogram: type === "boolean" ? undefined : histogramOf(vector, counts),
  };
}

/** Equal bins over the finite values. Whole numbers and days get bins of a whole width. */
function histogramOf({ type, values }: NumericVector, counts: Int32Array): Bin[] | undefined {
  const [least, greatest] = rangeOf(values.filter(Number.isFinite));
  if (least > greatest) {
    return undefined;
  }
  const isWhole = type !== "number";
  // Divided first, here and below, since the whole span may be too large for a number.
  const width = isWhole
    ? Math.ceil((greatest - least + 1) / MOST_BINS)
    : greatest / MOST_BINS - least / MOST_BINS;
  const bins = isWhole ? Math.ceil((greatest - least + 1) / width) : width > 0 ? MOST_BINS : 1;
  const edges = Array.from({ length: bins }, (_, bin) => 2 * (least / 2 + bin * (width / 2)));
  const heights = edges.map(() => 0);
  values.forEach((value, code) => {
    if (Number.isFinite(value)) {
      heights[edges.findLastIndex((edge) => edge <= value)] += counts[code];
    }
  });
  const ends = vectorOf(type, [...edges, greatest]);
  return heights.map((count, bin) => (
    { from: valueAt(ends, bin), to: valueAt(ends, bin + 1), count }
  ));
}
