/** Reads Parquet a column and a row group at a time, so that only those are in memory. */
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { decompress as unpackZstd } from "fzstd";
import {
  type AsyncBuffer,
  type Compressors,
  type FileMetaData,
  parquetMetadataAsync,
  type ParquetParsers,
  parquetSchema,
  type SchemaElement,
  type SchemaTree,
} from "hyparquet";
import { parquetReadColumn } from "hyparquet/src/read.js";
import type { Workspace } from "../table/table.ts";
import type { Reading, ReadOptions } from "./assemble.ts";
import { asDamage } from "./damage.ts";
import { foreignText, type Meaning, type Unit } from "./foreign-values.ts";
import { checkShape } from "./limits.ts";
import { unpackLz4Block, unpackLz4Hadoop } from "./lz4.ts";
import { gather, seekable, type Source } from "./source.ts";
import { readTypedColumns, type TypedColumn } from "./typed-columns.ts";

const FORMAT = "Parquet";

/** About what a decoded value takes in an array. */
const VALUE_BYTES = 32;

/** The library takes a page for the whole of its buffer, which Node's pooled ones are not. */
const own = (bytes: Uint8Array) => new Uint8Array(bytes);

/** Snappy is the library's own. */
const CODECS: Compressors = {
  GZIP: (input, size) => own(gunzipSync(input, { maxOutputLength: size + 1 })),
  BROTLI: (input, size) => own(brotliDecompressSync(input, { maxOutputLength: size + 1 })),
  ZSTD: (input) => unpackZstd(input),
  LZ4: unpackLz4Hadoop,
  LZ4_RAW: unpackLz4Block,
};

const UNITS: Readonly<Record<string, Unit>> = {
  MILLIS: "millisecond",
  MICROS: "microsecond",
  NANOS: "nanosecond",
};

const asItIs = <Value>(value: Value) => value;
const asText = (meaning: Meaning) => (value: unknown) =>
  value === undefined || value === null ? null : foreignText(value, meaning, {});

/** The library would make dates of these, which have only milliseconds. */
const PLAIN_PARSERS: Partial<ParquetParsers> = {
  timestampFromMilliseconds: asItIs,
  timestampFromMicroseconds: asItIs,
  timestampFromNanoseconds: asItIs,
  dateFromDays: asItIs,
  stringFromBytes: asItIs,
  jsonFromBytes: asItIs,
};

const NESTED_PARSERS: Partial<ParquetParsers> = {
  timestampFromMilliseconds: asText({ is: "moment", unit: "millisecond" }),
  timestampFromMicroseconds: asText({ is: "moment", unit: "microsecond" }),
  timestampFromNanoseconds: asText({ is: "moment", unit: "nanosecond" }),
  dateFromDays: asText({ is: "date", perDay: 1 }),
};

export async function readParquet(
  source: Source,
  options: ReadOptions,
  workspace: Workspace,
): Promise<Reading> {
  const range = await seekable(source, workspace);
  let fault: { error: unknown } | undefined;
  const file: AsyncBuffer = {
    byteLength: source.size,
    async slice(from, end = source.size) {
      const to = Math.min(end, source.size);
      if (from < 0 || from > to) {
        throw new Error("it points outside itself");
      }
      workspace.reserve(to - from);
      const bytes = gather(range(from, to), to - from);
      bytes.catch((error) => fault = { error });
      return (await bytes).buffer;
    },
  };
  // A store that fails is no fault of the file's.
  const fail = (error: unknown) => Promise.reject<never>(fault?.error ?? asDamage(FORMAT, error));
  const { metadata, trees } = await parquetMetadataAsync(file)
    .then((metadata) => ({ metadata, trees: parquetSchema(metadata).children })).catch(fail);
  const rows = metadata.row_groups.reduce((sum, group) => sum + Number(group.num_rows), 0);
  checkShape(rows, trees.length);
  const parts = metadata.row_groups.map(({ columns }) =>
    Map.groupBy(columns, ({ meta_data }) => meta_data?.path_in_schema?.[0])
  );

  function columnOf(tree: SchemaTree): TypedColumn {
    const { name } = tree.element;
    const isNested = tree.children.length > 0 || tree.element.repetition_type === "REPEATED";
    const schema = [
      { name: "root", num_children: 1 },
      ...isNested ? elementsOf(tree) : [unconverted(tree.element)],
    ];
    async function* values() {
      for (const [index, group] of metadata.row_groups.entries()) {
        const columns = parts[index].get(name) ?? [];
        workspace.reserve(
          columns.reduce(
            (sum, { meta_data: part }) =>
              sum + Number(part?.total_uncompressed_size) + VALUE_BYTES * Number(part?.num_values),
            0,
          ),
        );
        // A view of one column in one group keeps the work in step with the size of a wide file.
        const view: FileMetaData = {
          ...metadata,
          schema,
          num_rows: group.num_rows,
          row_groups: [{ ...group, columns }],
        };
        const parsers = isNested ? NESTED_PARSERS : PLAIN_PARSERS;
        const request = { file, metadata: view, columns: [name], compressors: CODECS, parsers };
        yield group.num_rows > 0n ? await parquetReadColumn(request).catch(fail) : [];
      }
    }
    return { name, meaning: isNested ? { is: "text" } : meaningOf(tree.element), values };
  }

  return readTypedColumns(
    { format: FORMAT, rows, columns: trees.map(columnOf) },
    options,
    workspace,
  );
}

function elementsOf(tree: SchemaTree): SchemaElement[] {
  return [tree.element, ...tree.children.flatMap(elementsOf)];
}

/** Without the types that the library would round or refuse, it gives their values as stored. */
function unconverted(element: SchemaElement): SchemaElement {
  const isRaw = ["DECIMAL", "INTERVAL", "BSON"].includes(element.converted_type ?? "");
  return isRaw ? { ...element, converted_type: undefined, logical_type: undefined } : element;
}

function meaningOf(element: SchemaElement): Meaning {
  const { type, logical_type: logical, converted_type: converted = "" } = element;
  const [family, oldUnit] = converted.split("_");
  const unit = UNITS[logical && "unit" in logical ? logical.unit : oldUnit];
  switch (logical?.type ?? family) {
    case "DECIMAL":
      return {
        is: "decimal",
        scale: logical?.type === "DECIMAL" ? logical.scale : element.scale ?? 0,
      };
    case "DATE":
      return { is: "date", perDay: 1 };
    case "TIMESTAMP":
      return { is: "moment", unit };
    case "TIME":
      return { is: "time", unit };
    case "INTERVAL":
      return { is: "interval" };
    case "FLOAT16":
      return { is: "float" };
    case "NULL":
      return { is: "text" };
  }
  switch (type) {
    case "BOOLEAN":
      return { is: "boolean" };
    case "INT32":
    case "INT64":
      return { is: "integer" };
    case "INT96":
      return { is: "moment", unit: "nanosecond" };
    case "FLOAT":
    case "DOUBLE":
      return { is: "float" };
    default:
      return { is: "text" };
  }
}
