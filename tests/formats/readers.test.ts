/** The readers alone, without a store, where a test needs many files or what they report. */
import assert from "node:assert/strict";
import * as arrow from "apache-arrow";
import { ProblemError } from "../../functions/chain/problem.ts";
import { readTable } from "../../functions/formats/read.ts";
import { sourceOf } from "../../functions/formats/source.ts";
import { lengthOf } from "../../functions/table/vector.ts";
import { fixture } from "./loading.ts";

function read(name, bytes, options = {}, progress = () => {}) {
  const keep = (vector) =>
    Promise.resolve({ rows: lengthOf(vector), load: () => Promise.resolve(vector) });
  return readTable(name, sourceOf(bytes), options, { keep, reserve() {}, progress });
}

Deno.test("an Arrow file with any count overstated is refused or read, and never hangs", async () => {
  const list = new arrow.List(new arrow.Field("item", new arrow.Float64(), true));
  const table = new arrow.Table({
    word: arrow.vectorFromArray(["x", null]),
    list: arrow.vectorFromArray([[1, 2], []], list),
  });
  for (const layout of ["file", "stream"]) {
    const sound = arrow.tableToIPC(table, layout);
    // The last of each four bytes is the highest of a count or an offset.
    for (let at = 11; at < sound.length; at += 4) {
      for (const byte of [0x7f, 0xff]) {
        await read("f.arrow", sound.with(at, byte)).then(
          (reading) => assert.ok(reading.table.rows <= 2),
          (error) => assert.ok(error instanceof ProblemError, `${layout}, byte ${at}: ${error}`),
        );
      }
    }
  }
});

Deno.test("workbooks and Arrow files report progress that rises to the whole", async () => {
  const cases = [["plain.xlsx"], ["plain.xls"], ["report.xlsx", { sheet: "*" }], ["lz4.feather"]];
  for (const [name, options] of cases) {
    const told = [];
    await read(name, fixture(name), options, (done) => told.push(Math.round(100 * done)));
    assert.deepEqual(told, told.toSorted((one, other) => one - other), name);
    assert.ok(told.some((done) => done > 0 && done < 40), name);
    assert.equal(told.at(-1), 100, name);
  }
});
