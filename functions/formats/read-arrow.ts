/** Reads Arrow IPC, as a file (Feather) or a stream. The file is held in memory whole. */
import {
  type Batch,
  CompressionType,
  type DataType,
  setCompressionCodec,
  tableFromIPC,
  Type,
} from "@uwdata/flechette";
import { decompress as unpackZstd } from "fzstd";
import { BLOCK_ROWS, type Workspace } from "../table/table.ts";
import { isSound } from "./arrow-batches.ts";
import { checkArrowMetadata } from "./arrow-metadata.ts";
import type { Reading, ReadOptions } from "./assemble.ts";
import { damaged, decoding } from "./damage.ts";
import { foreignText, type Meaning, type Unit } from "./foreign-values.ts";
import { unpackLz4Frame } from "./lz4.ts";
import { type Source, wholeOf } from "./source.ts";
import { stageOf } from "./stage.ts";
import { readTypedColumns, type Values } from "./typed-columns.ts";

const FORMAT = "Arrow";
const UNITS: readonly Unit[] = ["second", "millisecond", "microsecond", "nanosecond"];
const DAY_MILLISECONDS = 86_400_000;

/** The shares of the work that are done once the file is in memory, and unpacked. */
const READ = 0.1;
const UNPACKED = 0.4;

/** Values as they are stored, where the library would round them. */
const EXACT = { useBigInt: true, useBigIntTimestamp: true, useDecimalInt: true };

export async function readArrow(
  source: Source,
  options: ReadOptions,
  workspace: Workspace,
): Promise<Reading> {
  const bytes = await wholeOf(source, workspace, READ);
  decoding(FORMAT, () => checkArrowMetadata(bytes));
  const unpacking = stageOf(workspace, READ, UNPACKED);
  let held = bytes.length;
  let unpacked = 0;
  const codec = (unpack: (input: Uint8Array, size: number) => Uint8Array) => ({
    encode: (input: Uint8Array) => input,
    decode(input: Uint8Array, size = 0) {
      workspace.reserve(held += size);
      unpacking.progress(Math.min(1, (unpacked += input.length) / bytes.length));
      return unpack(input, size);
    },
  });
  // The codecs are the library's for all tables, but nothing else runs before this one is decoded.
  setCompressionCodec(CompressionType.LZ4_FRAME, codec(unpackLz4Frame));
  setCompressionCodec(CompressionType.ZSTD, codec((input) => unpackZstd(input).slice()));
  const table = decoding(FORMAT, () => tableFromIPC(bytes, EXACT));
  if (table.schema.version === undefined) {
    throw damaged(FORMAT, "it has no schema");
  }
  const isWhole = ({ length, data }: typeof table.children[number]) =>
    length === table.numRows && data.every((batch) => isSound(batch, 8 * held));
  if (!decoding(FORMAT, () => table.children.every(isWhole))) {
    throw damaged(FORMAT, "its columns do not have the length that they state");
  }
  const columns = table.schema.fields.map(({ name, type }, index) => ({
    name: name ?? "",
    meaning: meaningOf(type),
    values: () => valuesOf(table.getChildAt(index).data, type),
  }));
  const file = { format: FORMAT, rows: table.numRows, columns };
  return readTypedColumns(file, options, stageOf(workspace, unpacked > 0 ? UNPACKED : READ, 1));
}

function* valuesOf(batches: readonly Batch<unknown>[], type: DataType): Generator<Values> {
  for (const batch of batches) {
    for (let start = 0; start < batch.length; start += BLOCK_ROWS) {
      const end = Math.min(batch.length, start + BLOCK_ROWS);
      yield decoding(FORMAT, () => sliceOf(batch, type, start, end));
    }
  }
}

function sliceOf(batch: Batch<unknown>, type: DataType, start: number, end: number): Values {
  const values: Values = batch.slice(start, end);
  return "children" in type && meaningOf(type).is === "text"
    ? Array.from(values, (value) => spelledOut(value, type))
    : values;
}

/** A list or record whose dates, times and decimals are no longer bare counts. */
function spelledOut(value: unknown, type: DataType): unknown {
  if (value === null || value === undefined) {
    return null;
  }
  const items = () => Object.values(value);
  switch (type.typeId) {
    case Type.List:
    case Type.LargeList:
    case Type.ListView:
    case Type.LargeListView:
    case Type.FixedSizeList:
      return items().map((item) => spelledOut(item, type.children[0].type));
    case Type.Struct:
      return new Map(
        type.children.map((field) => [
          field.name,
          spelledOut(Reflect.get(value, field.name), field.type),
        ]),
      );
    case Type.Map: {
      const entry = type.children[0].type;
      const [keys, members] = "children" in entry ? entry.children.map((field) => field.type) : [];
      return new Map(
        items().map(([key, item]) => [spelledOut(key, keys), spelledOut(item, members)]),
      );
    }
  }
  const meaning = meaningOf(type);
  if (meaning.is === "decimal") {
    return Number(foreignText(value, meaning, {}));
  }
  return "unit" in meaning || meaning.is === "date" ? foreignText(value, meaning, {}) : value;
}

function meaningOf(type: DataType): Meaning {
  switch (type.typeId) {
    case Type.Dictionary:
      return meaningOf(type.dictionary);
    case Type.RunEndEncoded:
      return meaningOf(type.children[1].type);
    case Type.Bool:
      return { is: "boolean" };
    case Type.Int:
      return { is: "integer" };
    case Type.Float:
      return { is: "float" };
    case Type.Decimal:
      return { is: "decimal", scale: type.scale };
    case Type.Date:
      return { is: "date", perDay: DAY_MILLISECONDS };
    case Type.Timestamp:
      return { is: "moment", unit: UNITS[type.unit] };
    case Type.Time:
      return { is: "time", unit: UNITS[type.unit] };
    case Type.Interval:
      return { is: "interval" };
    case Type.Duration:
      return { is: "duration", unit: UNITS[type.unit] };
    default:
      return { is: "text" };
  }
}
