/** `reckon differences` against the values that `scipy-values.py` printed with SciPy 1.17.1. */
import assert from "node:assert/strict";
import { assertTable, run } from "../support/scripts.ts";
import CASES from "./scipy-values.json" with { type: "json" };

const csvOf = ({ categories }) =>
  "said,kind\n" +
  categories.toReversed().map(({ name, part, whole }) =>
    `1,${name}\n`.repeat(part) + `0,${name}\n`.repeat(whole - part)
  ).join("");

const FILTERED =
  "reckon baseline = baseline(kind)\nfilter said is 1\nreckon differences column=kind";

Deno.test("both tests give SciPy's p, and mark the categories that it finds", async () => {
  for (const known of CASES) {
    for (
      const [type, sig, script] of [
        ["nominal", 0.05, `${FILTERED} proportions=true`],
        ["ordinal", 0.01, `${FILTERED} proportions=true sig=0.01 type=ordinal`],
        [
          "nominal",
          0.05,
          "group by said :: reckon differences column=kind proportions=true\nfilter said is 1",
        ],
      ]
    ) {
      const [row] = await (await run(`${script}\nfilter 1`, csvOf(known))).rows();
      assert.ok(Math.abs(row.p / known[type] - 1) < 1e-9, `${script}: ${row.p}, ${known[type]}`);
      for (const { name, part, expected, p } of known.categories) {
        const isMarked = known[type] < sig && p < sig;
        const shown = isMarked ? Math.round(100 * part / expected) / 100 : null;
        assert.equal(row[`${name}_difference`], shown, `${script}: ${name}`);
      }
    }
  }
});

Deno.test("a count is shown with its arrow, its proportion and its baseline", async () => {
  for (
    const [options, a, b, c] of [
      ["", 7, 15, 0],
      ["baseline=true", "7 (10)", "15 (20)", "0 (10)"],
      ["proportions=true baseline=true", "1.75 (10)", "1.88 (20)", "0 (10)"],
      ["arrows=true baseline=true", "↗ 7 (10)", "↗ 15 (20)", "↘ 0 (10)"],
      ["arrows=true proportions=true baseline=true", "↗ 1.75 (10)", "↗ 1.88 (20)", "↘ 0 (10)"],
    ]
  ) {
    const script = `${FILTERED} sig=0.1 ${options}\nfilter 1\nselect 1 3-6`;
    await assertTable(script, csvOf(CASES[1]), {
      differences_label: [`44 :: a: ${a}, b: ${b}, c: ${c}`],
      a_difference: [a],
      b_difference: [b],
      c_difference: [c],
      d_difference: [null],
    });
  }
  await assertTable(`${FILTERED} sig=1e-9\nfilter 1\nselect 1`, csvOf(CASES[1]), {
    differences_label: ["44"],
  });
});

Deno.test("a filter that leaves no row gives no difference", async () => {
  await assertTable(FILTERED, "said,kind\n0,a\n0,b\n", {
    differences_label: [],
    p: [],
    baseline: [],
    said: [],
    kind: [],
  });
});
