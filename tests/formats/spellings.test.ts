/** The readers that take several bytes at once, against the platform's own. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { readCsv } from "../../functions/formats/read-csv.ts";
import { sourceOf } from "../../functions/formats/source.ts";
import { loadColumns } from "../../functions/table/scan.ts";
import { chunkInMemory } from "../../functions/table/table.ts";
import { scalarAt } from "../../functions/table/vector.ts";
import { holds } from "../support/drafts.ts";

const workspace = {
  keep: (vector) => Promise.resolve(chunkInMemory(vector)),
  reserve() {},
  progress() {},
};

async function rowsIn(text, delimiter = ",") {
  const source = sourceOf(new TextEncoder().encode(text));
  const { table } = await readCsv(source, { delimiter, header: true, skip: 0 }, workspace);
  const vectors = await loadColumns(table);
  return Array.from({ length: table.rows }, (_, row) => vectors.map((one) => scalarAt(one, row)));
}

/** Each is a field and its value. */
const integers = fc.tuple(fc.integer({ min: 1, max: 12 }), fc.maxSafeInteger())
  .map(([digits, seed]) => seed % 10 ** digits + 0).map((value) => [String(value), value]);
const moments = fc.tuple(
  fc.constantFrom("2001-01-01", "2001-01-11", "2001-11-01", "2011-01-01", "2024-02-29"),
  fc.constantFrom(" ", "T"),
  fc.integer({ min: 0, max: 86_399_000 }),
  fc.constantFrom(16, 19),
).map(([day, separator, ms, end]) => {
  const time = new Date(ms).toISOString().slice(11, end);
  return [day + separator + time, 1000 * Date.parse(`${day}T${time}Z`)];
});
// The bytes of ¬ and Ê are those of a comma and a line feed, but for their top bit.
const texts = fc.string({ unit: fc.constantFrom("a", "b", "¬", "Ê", "\v"), maxLength: 9 })
  .map((text) => text === "" ? ["", null] : [`x${text}`, `x${text}`]);

Deno.test("fields of every length are read, wherever they lie in the file", () =>
  holds(
    fc.asyncProperty(
      fc.array(fc.tuple(integers, moments, texts), { minLength: 1, maxLength: 60, size: "max" }),
      fc.constantFrom(",", "\t", ";"),
      fc.constantFrom("\n", "\r\n", "\r"),
      async (rows, delimiter, ending) => {
        const lines = [["n", "t", "s"], ...rows.map((row) => row.map(([field]) => field))];
        assert.deepEqual(
          await rowsIn(lines.map((line) => line.join(delimiter)).join(ending), delimiter),
          rows.map((row) => row.map(([, value]) => value)),
        );
      },
    ),
    150,
  ));

Deno.test("a field that is nearly a number or a time keeps its column text", async () => {
  const nearly = {
    "12345678": ["1:3", "1/3", "007", "-01", "1234:678", "01234567", "1¹"],
    "2001-01-01 10:20:30": ["1::20:30", "10:2/:30", "10:20:3:", "25:20:30", "10:60:30", "10:20-3"]
      .map((time) => `2001-01-01 ${time}`),
  };
  for (const [usual, fields] of Object.entries(nearly)) {
    for (const field of fields) {
      const values = [usual, usual, field, usual, usual, usual];
      assert.deepEqual((await rowsIn(["v", ...values].join("\n"))).flat(), values);
    }
  }
});
