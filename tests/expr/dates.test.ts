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

Deno.test("a conversion takes the notation that fits more of the column, or says that none does", async () => {
  const script = "calculate d = as_date(d), n = as_numeric(n)";
  const settled = await assertTable(
    script,
    'd,n\n01/02/2024,"1,500"\n13/02/2024,"2,5"\nsoon,few\n',
    {
      d: ["2024-02-01", "2024-02-13", null],
      n: [1.5, 2.5, null],
    },
  );
  assert.deepEqual(await settled.caveats(), ["d 3 unparsable", "n 3 unparsable"]);
  assert.deepEqual((await settled.artifact()).columns.flatMap(({ caveats }) => caveats ?? []), []);
  const open = await assertTable(script, 'd,n\n01/02/2024,"1,500"\nsoon,few\n', {
    d: ["2024-01-02", null],
    n: [1500, null],
  });
  const [dates, numbers] = (await open.artifact()).columns.map(({ caveats }) => caveats[0].message);
  assert.match(dates, /month first.*dates="dmy"/);
  assert.match(numbers, /decimal point.*decimal=","/);
});

Deno.test("a number is a date by its digits, or as days from a stated start", async () => {
  const outcome = await assertTable(
    "calculate d = as_date(n), e = 1899-12-30 + days\nselect d e",
    "n,days\n20240325,45376\n45376,61\n",
    { d: ["2024-03-25", null], e: ["2024-03-25", "1900-03-01"] },
  );
  assert.deepEqual(await outcome.caveats(), ["d 2 unparsable"]);
});
