/** Parquet with Snappy. Each row group is sent as soon as it is made. */
import { ByteWriter, ParquetWriter } from "hyparquet-writer";
import type { ColumnType } from "../chain/artifacts.ts";
import { ProblemError } from "../chain/problem.ts";
import { batchesOf } from "../table/scan.ts";
import type { Table } from "../table/table.ts";
import { lengthOf, scalarAt, type Vector } from "../table/vector.ts";
import { exactMicroseconds } from "./foreign-values.ts";
import type { Page } from "./page.ts";

/** The writer has a version of the reader of its own, with other types. */
type SchemaElement = ParquetWriter["schema"][number];

const ELEMENTS: Readonly<Record<ColumnType, Omit<SchemaElement, "name">>> = {
  boolean: { type: "BOOLEAN" },
  integer: { type: "INT64" },
  number: { type: "DOUBLE" },
  text: { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } },
  date: { type: "INT32", converted_type: "DATE", logical_type: { type: "DATE" } },
  // As in the Arrow export, no zone is stated, so that no reader shifts a time to its own.
  datetime: {
    type: "INT64",
    logical_type: { type: "TIMESTAMP", isAdjustedToUTC: false, unit: "MICROS" },
  },
};

const STORED: Readonly<Partial<Record<ColumnType, (value: number) => unknown>>> = {
  boolean: Boolean,
  integer: BigInt,
  datetime: exactMicroseconds,
};

function valuesOf(vector: Vector): unknown[] {
  const store = STORED[vector.type];
  return Array.from({ length: lengthOf(vector) }, (_, row) => {
    const value = scalarAt(vector, row);
    return store && typeof value === "number" ? store(value) : value;
  });
}

export async function* writeParquet(table: Table, { from, to }: Page): AsyncGenerator<Uint8Array> {
  if (table.columns.length === 0) {
    throw new ProblemError("Parquet cannot hold a table without columns.");
  }
  const bytes = new ByteWriter();
  const schema: SchemaElement[] = [
    { name: "root", num_children: table.columns.length },
    ...table.columns.map(({ name, type }) => ({
      name,
      repetition_type: "OPTIONAL" as const,
      ...ELEMENTS[type],
    })),
  ];
  const writer = new ParquetWriter({ writer: bytes, schema });
  const drain = () => {
    const piece = bytes.getBytes().slice();
    // The writer goes on counting its place in the file apart from its place in the buffer.
    bytes.index = 0;
    return piece;
  };
  for await (const { rows, vectors } of batchesOf(table.columns, to, from)) {
    const columnData = vectors.map((vector, index) => ({
      name: table.columns[index].name,
      data: valuesOf(vector),
    }));
    await writer.write({ columnData, rowGroupSize: rows });
    yield drain();
  }
  await writer.finish();
  yield drain();
}
