/** From the columns of a file that has types of its own to a table: what Parquet and Arrow share. */
import type { Caveat, ColumnType } from "../chain/artifacts.ts";
import type { Message } from "../chain/objects.ts";
import { convert } from "../table/convert.ts";
import { vectorsOf } from "../table/scan.ts";
import { BLOCK_ROWS, type Column, type Workspace } from "../table/table.ts";
import type { TextVector, Vector } from "../table/vector.ts";
import { ColumnWriter } from "../table/writer.ts";
import {
  checkStatedColumns,
  distinctNames,
  type Reading,
  type ReadOptions,
  renamings,
  statedType,
} from "./assemble.ts";
import { damaged } from "./damage.ts";
import {
  foreignText,
  type Losses,
  type Meaning,
  type NumericReader,
  numericReader,
} from "./foreign-values.ts";
import { lostDigits } from "./inference.ts";
import { checkShape } from "./limits.ts";

/** Some rows of a column, as a library decoded them. Missing is null or undefined. */
export type Values = ArrayLike<unknown>;

export type TypedColumn = {
  readonly name: string;
  readonly meaning: Meaning;
  /** One pass over its values. */
  values(): AsyncIterable<Values> | Iterable<Values>;
};

export type TypedFile = {
  /** As an error names it. */
  readonly format: string;
  readonly rows: number;
  readonly columns: readonly TypedColumn[];
};

type Stretch = { readonly values: Values; readonly start: number; readonly rows: number };

const OUT_OF_RANGE: readonly Caveat[] = [{
  code: "unparsable",
  message: "A date outside the years 1 to 9999 became missing.",
}];

export async function readTypedColumns(
  file: TypedFile,
  options: ReadOptions,
  workspace: Workspace,
): Promise<Reading> {
  checkShape(file.rows, file.columns.length);
  const given = file.columns.map(({ name }) => name);
  const names = distinctNames(given, given.length);
  const messages = renamings(given, names);
  const columns: Column[] = [];
  for (const [index, source] of file.columns.entries()) {
    const name = names[index];
    const tell = (level: Message["level"], text: string) =>
      messages.push({ level, text: `"${name}": ${text}` });
    const advance = (rows: number) => workspace.progress((index + rows / file.rows) / names.length);
    const stretches = () => stretchesOf(file, source, advance);
    const column = await readColumn(name, source.meaning, stretches, tell, workspace);
    const type = statedType(options.types ?? [], name) ?? column.type;
    const isChanged = type !== column.type;
    columns.push(isChanged ? await retyped(column, type, options, tell, workspace) : column);
  }
  const table = { rows: file.rows, columns };
  checkStatedColumns(table, options.types);
  return { table, messages, found: [] };
}

async function* stretchesOf(
  file: TypedFile,
  column: TypedColumn,
  advance: (rows: number) => void,
): AsyncGenerator<Stretch> {
  let done = 0;
  for await (const values of column.values()) {
    for (let start = 0; start < values.length; start += BLOCK_ROWS) {
      const rows = Math.min(BLOCK_ROWS, values.length - start);
      yield { values, start, rows };
      advance(Math.min(file.rows, done += rows));
    }
  }
  if (done !== file.rows) {
    throw damaged(file.format, `"${column.name}" has ${done} of ${file.rows} rows`);
  }
}

type Tell = (level: Message["level"], text: string) => void;

async function readColumn(
  name: string,
  meaning: Meaning,
  stretches: () => AsyncIterable<Stretch>,
  tell: Tell,
  workspace: Workspace,
): Promise<Column> {
  const losses: Losses = {};
  async function write(type: ColumnType, read: (stretch: Stretch) => Vector | undefined) {
    const writer = new ColumnWriter(type, workspace);
    for await (const stretch of stretches()) {
      const vector = read(stretch);
      if (vector === undefined) {
        tell("info", "it is text, since it has whole numbers past 2^53, which would lose digits.");
        return undefined;
      }
      await writer.push(vector);
    }
    return writer.finish(name);
  }
  const reader = numericReader(meaning);
  const column = (reader && await write(reader.type, (rows) => numbersOf(rows, reader, losses))) ??
    await write("text", (rows) => textsOf(rows, meaning, losses)) ??
    { name, type: "text", chunks: [] };
  if (meaning.is === "duration") {
    tell("info", "lengths of time were read as seconds.");
  }
  if (losses.binary) {
    tell("warning", "bytes that are not UTF-8 text are shown in hexadecimal, after 0x.");
  }
  if (losses.outOfRange) {
    tell("warning", "dates outside the years 1 to 9999 became missing, with a caveat.");
  }
  if (losses.rounded === undefined) {
    return column;
  }
  const caveat = lostDigits(losses.rounded, column.type);
  tell("warning", caveat.message);
  return { ...column, caveats: [caveat] };
}

function numbersOf(
  { values: given, start, rows }: Stretch,
  { type, read }: NumericReader,
  losses: Losses,
): Vector | undefined {
  const values = new Float64Array(rows);
  const caveats = new Map<number, readonly Caveat[]>();
  for (let row = 0; row < rows; row++) {
    const value = given[start + row] ?? null;
    const number = value === null ? NaN : read(value, losses);
    if (number === undefined) {
      return undefined;
    }
    values[row] = number;
    if (losses.outOfRange && value !== null && Number.isNaN(number)) {
      caveats.set(row, OUT_OF_RANGE);
    }
  }
  return { type, values, caveats: caveats.size > 0 ? caveats : undefined };
}

function textsOf({ values, start, rows }: Stretch, meaning: Meaning, losses: Losses): TextVector {
  const codes = new Int32Array(rows);
  const dictionary: string[] = [];
  const known = new Map<unknown, number>();
  for (let row = 0; row < rows; row++) {
    const value = values[start + row] ?? null;
    let code = value === null ? -1 : known.get(value);
    if (code === undefined) {
      code = dictionary.push(foreignText(value, meaning, losses)) - 1;
      known.set(value, code);
    }
    codes[row] = code;
  }
  return { type: "text", codes, dictionary };
}

/** `types=`. Values go by way of their text, so that 2.5 is no more a whole number here than in CSV. */
async function retyped(
  column: Column,
  type: ColumnType,
  { decimal, dates }: ReadOptions,
  tell: Tell,
  workspace: Workspace,
): Promise<Column> {
  const notation = column.type === "text" ? { decimal, dates } : {};
  const writer = new ColumnWriter(type, workspace);
  let first: string | undefined;
  for await (const vector of vectorsOf(column)) {
    const converted = convert(convert(vector, "text"), type, notation);
    const lost = [...converted.caveats ?? []].find(([row]) => !vector.caveats?.has(row));
    first ??= lost?.[1][0].message;
    await writer.push(converted);
  }
  if (first !== undefined) {
    tell("warning", `some values became missing, with a caveat. The first: ${first}`);
  }
  return { ...await writer.finish(column.name), caveats: column.caveats };
}
