import assert from "node:assert/strict";
import { assertFails, assertTable } from "../support/scripts.ts";

Deno.test("times keep their clock through add_months, and lose it in start_of", () =>
  assertTable(
    'calculate a = add_months(t, 1), h = start_of(t, "hour"), y = start_of(t, "Year")\nselect -t',
    "t\n2024-01-31T10:45:30Z\n1969-12-31T23:59:59Z\n",
    {
      a: ["2024-02-29T10:45:30Z", "1970-01-31T23:59:59Z"],
      h: ["2024-01-31T10:00:00Z", "1969-12-31T23:00:00Z"],
      y: ["2024-01-01", "1969-01-01"],
    },
  ));

Deno.test("a date that does not exist is missing with a caveat, and a missing part is not", async () => {
  const data = "y,m,d\n2024,2,29\n2023,2,29\n2024,1,\n";
  const outcome = await assertTable("calculate x = make_date(y, m, d)\nselect x", data, {
    x: ["2024-02-29", null, null],
  });
  assert.deepEqual(await outcome.caveats(), ["x 2 undefined"]);
  await assertFails('calculate x = start_of("2024-01-01", "decade")', data, /not a unit of time/);
});
