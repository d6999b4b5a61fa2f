import assert from "node:assert/strict";
import { valueText } from "../../web/tables/value-text.ts";

Deno.test("the digits of an amount are grouped, and those of a year or a label are not", () => {
  const cases = [
    ["people", "integer", 1234567, "1,234,567"],
    ["paid", "number", -12345.25, "-12,345.25"],
    ["year", "integer", 2024, "2024"],
    ["share", "number", 0.000125, "0.000125"],
    ["zip_code", "integer", 98101, "98101"],
    ["customerId", "integer", 1234567, "1234567"],
    ["Order No", "integer", 1234567, "1234567"],
    ["note", "text", "1234567", "1234567"],
  ];
  for (const [name, type, value, text] of cases) {
    assert.equal(valueText(value, { name, type }), text);
  }
});
