import assert from "node:assert/strict";
import { tableFromIPC, tableToIPC } from "@uwdata/flechette";
import * as fc from "fast-check";
import { civilOf, daysOf } from "../../functions/table/calendar.ts";
import { decodeChunk } from "../../functions/table/decoding.ts";
import { encodeChunk } from "../../functions/table/encoding.ts";
import { chunkInMemory } from "../../functions/table/table.ts";
import { lengthOf, scalarAt, slice, vectorOf } from "../../functions/table/vector.ts";
import { writeColumn } from "../../functions/table/writer.ts";
import { holds } from "../support/drafts.ts";

const scalarsOf = (vector) =>
  Array.from({ length: lengthOf(vector) }, (_, row) => scalarAt(vector, row));
const workspace = { keep: (vector) => Promise.resolve(chunkInMemory(vector)) };
const arrowType = (type, scalars) =>
  tableFromIPC(encodeChunk(vectorOf(type, scalars)).bytes).schema.fields[0].type;

const VALUES = {
  boolean: fc.constantFrom(0, 1),
  integer: fc.oneof(fc.integer({ min: -200, max: 200 }), fc.integer(), fc.maxSafeInteger()),
  number: fc.double({ noNaN: true }).map((value) => value + 0),
  date: fc.integer({ min: -719_162, max: 2_932_896 }),
  datetime: fc.maxSafeInteger(),
  text: fc.oneof(fc.constantFrom("", "a", "\uFEFFé"), fc.string({ unit: "grapheme" })),
};

Deno.test("every type comes back from its chunk as it went in", () => {
  for (const [type, values] of Object.entries(VALUES)) {
    holds(
      fc.property(fc.array(fc.option(values), { minLength: 1, maxLength: 40 }), (scalars) => {
        assert.deepEqual(
          scalarsOf(decodeChunk(encodeChunk(vectorOf(type, scalars)).bytes, type)),
          scalars,
        );
      }),
      60,
    );
  }
});

Deno.test("a chunk is framed as the Arrow library frames it, and counts its missing values", () => {
  const repeated = fc.constantFrom("a", "bc");
  for (const [type, values] of [...Object.entries(VALUES), ["text", repeated]]) {
    const some = fc.array(fc.option(values), { minLength: 1, maxLength: 40 });
    holds(
      fc.property(fc.oneof(some, fc.constant([null, null])), (scalars) => {
        const { bytes, missing } = encodeChunk(vectorOf(type, scalars));
        assert.deepEqual(bytes, tableToIPC(tableFromIPC(bytes), { format: "stream" }));
        assert.equal(missing, scalars.filter((scalar) => scalar === null).length);
      }),
      60,
    );
  }
});

Deno.test("equal values have equal bytes, however they are held and whatever came before", () => {
  const plain = encodeChunk(vectorOf("text", ["b", null, "a", "b", "a"]));
  encodeChunk(vectorOf("integer", new Array(50).fill(-1)));
  const dictionary = ["unused", "a", "b", "a"];
  assert.deepEqual(
    encodeChunk({ type: "text", codes: Int32Array.of(2, -1, 1, 2, 3), dictionary }),
    plain,
  );

  const otherNaN = new Float64Array(BigInt64Array.of(-1n).buffer)[0];
  const odd = { type: "number", values: Float64Array.of(9, -0, otherNaN, 1, 9).subarray(1, 4) };
  assert.deepEqual(encodeChunk(odd), encodeChunk(vectorOf("number", [0, null, 1])));
});

Deno.test("integers take the narrowest width, and text that repeats is dictionary-coded", () => {
  const widths = [[-128, 127], [128], [-32_769], [2 ** 31 - 1], [2 ** 31]]
    .map((values) => arrowType("integer", values).bitWidth);
  assert.deepEqual(widths, [8, 16, 32, 32, 64]);
  assert.ok(arrowType("text", ["a", "b", "a", "b"]).dictionary);
  assert.ok(!arrowType("text", ["a", "b", "a", null]).dictionary);
});

Deno.test("chunks are cut by the values alone: at 65,536 rows, and before 4 MiB of text", async () => {
  const cuts = async (vector, step) => {
    const rows = lengthOf(vector);
    const pieces = Array.from(
      { length: Math.ceil(rows / step) },
      (_, at) => slice(vector, at * step, Math.min(rows, (at + 1) * step)),
    );
    const { chunks } = await writeColumn({ name: "v", type: vector.type }, pieces, workspace);
    return chunks.map((chunk) => chunk.rows);
  };
  const numbers = { type: "number", values: new Float64Array(140_000) };
  const texts = { type: "text", codes: new Int32Array(70_000), dictionary: ["é".repeat(50)] };
  for (const step of [999, 65_536, 200_000]) {
    assert.deepEqual(await cuts(numbers, step), [65_536, 65_536, 8_928]);
    assert.deepEqual(await cuts(texts, step), [41_943, 23_593, 4_464]);
  }
});

Deno.test("the calendar agrees with the platform's, in UTC", () => {
  holds(
    fc.property(VALUES.date, (days) => {
      const date = new Date(days * 86_400_000);
      const civil = {
        year: date.getUTCFullYear(),
        month: date.getUTCMonth() + 1,
        day: date.getUTCDate(),
      };
      assert.deepEqual(civilOf(days), civil);
      assert.equal(daysOf(civil.year, civil.month, civil.day), days);
    }),
    3000,
  );
  assert.deepEqual([daysOf(1900, 2, 29), daysOf(2000, 2, 29), daysOf(2024, 4, 31)], [
    NaN,
    11_016,
    NaN,
  ]);
});
