/** The workbooks are written by openpyxl, XlsxWriter, xlwt and LibreOffice: see `fixtures/make.py`. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { utils, write } from "@e965/xlsx";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { columnsOf, fixture, load } from "./loading.ts";

/** A fixture with other rows on its first sheet. */
function withRows(xml) {
  const parts = unzipSync(fixture("plain.xlsx"));
  const sheet = strFromU8(parts["xl/worksheets/sheet1.xml"])
    .replace(/<sheetData>[^]*<\/sheetData>/, () => `<sheetData>${xml}</sheetData>`);
  return zipSync({ ...parts, "xl/worksheets/sheet1.xml": strToU8(sheet) });
}

const text = (at, value) => `<c r="${at}" t="inlineStr"><is><t>${value}</t></is></c>`;
const number = (at, value, style = 0) => `<c r="${at}" s="${style}"><v>${value}</v></c>`;
const rowsOf = (...rows) => rows.map((cells, at) => `<row r="${at + 1}">${cells}</row>`).join("");

Deno.test("a workbook gives one table from any program, in either epoch; text stays text", async () => {
  const plain = await load("plain.xlsx");
  assert.deepEqual(await columnsOf(plain), {
    name: ["Zoë", "=1+1", "日本 😀"],
    code: ["007", "12", "2024-01-02"],
    count: [3, -4, null],
    size: [1234.5, null, 0.1],
    day: ["2024-03-25", "1999-12-31", null],
    at: ["2024-03-31T02:30:15Z", "2024-09-29T02:45:00Z", null],
    ok: [true, false, null],
  });
  for (const name of ["iso-dates.xlsx", "plain.xls", "from-1904.xlsx", "from-1904.xls"]) {
    assert.equal((await load(name)).output, plain.output, name);
  }
  assert.equal((await load("misnamed.csv", "", fixture("plain.xlsx"))).output, plain.output);
});

Deno.test("numbers and dates that were typed as text stay so until an option asks", async () => {
  const book = withRows(rowsOf(
    text("A1", "n") + text("B1", "d"),
    text("A2", "12") + text("B2", "01/02/2024"),
  ));
  const read = async (options) => (await load("f.xlsx", options, book)).rows();
  assert.deepEqual(await read(""), [{ n: "12", d: "01/02/2024" }]);
  assert.deepEqual(await read("dates=dmy"), [{ n: "12", d: "2024-02-01" }]);
  assert.deepEqual(await read("types=n:integer,d:date"), [{ n: 12, d: "2024-01-02" }]);
  assert.match((await load("f.xlsx", "types=d:date", book)).messages.join(), /read two ways/);
});

Deno.test("a report gives its formulas' values, without its title, margin and blank rows", async () => {
  for (const name of ["report.xlsx", "report.xls"]) {
    const report = await load(name);
    assert.deepEqual(await columnsOf(report), {
      item: ["tea", "jam"],
      units: [2, 0],
      price: [1.25, 4],
      total: [2.5, 0],
      each: [1.25, null],
      units_2: [null, 7],
    });
    assert.deepEqual(await report.caveats(), ["each 2 unparsable"]);
    const said = report.messages.join("\n");
    assert.match(said, /sheet="Sales 2024" header=true skip=2/);
    assert.match(said, /not read: "Cover", "Secret" \(hidden\), "Odd"/);
    assert.match(said, /F6, holds the error #DIV\/0!/);
  }
  const bare = withRows(rowsOf(text("A1", "n"), number("A2", 1), '<c r="A3"><f>A2*2</f></c>'));
  assert.deepEqual(await (await load("f.xlsx", "", bare)).rows(), [{ n: 1 }, { n: null }]);
  const uncomputed = await load("uncomputed.xlsx");
  assert.deepEqual((await columnsOf(uncomputed)).total, [null, null]);
  assert.match(
    uncomputed.messages.join(),
    /4 cells became missing.*E4, holds a formula that was never/,
  );
});

Deno.test("a number's format says whether it is a code, a time or a length of time", async () => {
  for (const name of ["report.xlsx", "report.xls", "uncomputed.xlsx"]) {
    assert.deepEqual(await columnsOf(await load(name, "sheet=odd")), {
      zip: ["00501", "90210"],
      clock: ["14:30:00", "00:00:01"],
      span: ["36:00:00", "00:05:00"],
      early: ["1900-03-01", "2024-01-01"],
      share: [0.125, 1],
      huge: [1e20, 2],
      mixed: ["1.5", "x"],
    }, name);
  }
});

Deno.test("days before March 1900 are as Excel shows them, and a hidden time is kept", async () => {
  const column = async (...serials) => {
    const cells = serials.map((serial, at) => number(`A${at + 2}`, serial, 1));
    return (await columnsOf(await load("f.xlsx", "", withRows(rowsOf(text("A1", "d"), ...cells)))))
      .d;
  };
  assert.deepEqual(await column(1, 59, 61), ["1900-01-01", "1900-02-28", "1900-03-01"]);
  assert.deepEqual(await column(45376, 45376.5), ["2024-03-25T00:00:00Z", "2024-03-25T12:00:00Z"]);
});

Deno.test("a sheet is chosen by name or position, or all are stacked", async () => {
  assert.deepEqual(await (await load("report.xlsx", "sheet=2")).rows(), [{ key: 1 }]);
  const all = await columnsOf(await load("report.xls", "sheet=*"));
  assert.deepEqual(all.sheet, ["Sales 2024", "Sales 2024", "Odd", "Odd"]);
  assert.deepEqual(all.zip, [null, null, "00501", "90210"]);
  assert.match((await load("report.xlsx", "sheet=Od")).error, /no sheet "Od".*Did you mean "Odd"/);
  assert.match((await load("report.xlsx", "sheet=Cover")).error, /The sheet is empty/);
});

Deno.test("a web page that is named as a workbook is read as its table", async () => {
  const page =
    "<html><table><tr><td>id</td><td>n</td></tr><tr><td>007</td><td>1.5</td></tr></table>";
  assert.deepEqual(await (await load("f.xls", "", page)).rows(), [{ id: "007", n: 1.5 }]);
});

Deno.test("a workbook that is cut short or too large is refused with the cause", async () => {
  assert.match(
    (await load("f.xlsx", "", fixture("plain.xlsx").subarray(0, 3000))).error,
    /damaged/,
  );
  assert.match((await load("f.xls", "", fixture("plain.xls").subarray(0, 3000))).error, /damaged/);
  const parts = unzipSync(fixture("plain.xlsx"));
  const sheet = "xl/worksheets/sheet1.xml";
  const cut = zipSync({ ...parts, [sheet]: parts[sheet].subarray(0, parts[sheet].length - 400) });
  assert.match((await load("f.xlsx", "", cut)).error, /damaged/);
  const huge = zipSync({ ...parts, [sheet]: [parts[sheet], { level: 0 }] });
  const entry = Buffer.from(huge).lastIndexOf(sheet) - 46;
  new DataView(huge.buffer).setUint32(entry + 24, 2 ** 31, true);
  assert.match((await load("f.xlsx", "", huge)).error, /unpacks to more than 500 MB/);
});

Deno.test("a number shown in groups of digits keeps its zeros", async () => {
  const cell = (v, z) => ({ t: "n", v, z });
  const sheet = utils.aoa_to_sheet([["zip"], [cell(12345678, "00000\\-0000")], [
    cell(5, "000-00"),
  ]]);
  const bytes = new Uint8Array(write(utils.book_new(sheet), { type: "array", bookType: "xlsx" }));
  assert.deepEqual(await columnsOf(await load("z.xlsx", "", bytes)), {
    zip: ["01234-5678", "000-05"],
  });
});
