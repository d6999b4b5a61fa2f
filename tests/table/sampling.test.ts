import assert from "node:assert/strict";
import * as fc from "fast-check";
import { oneGroup } from "../../functions/table/grouping.ts";
import { apportion, sampleMask } from "../../functions/table/sampling.ts";
import { cutInto } from "../../functions/table/text-pieces.ts";
import { holds } from "../support/drafts.ts";

Deno.test("over successive seeds, every choice of 2 rows from 5 is equally likely", () => {
  const seen = new Map();
  for (let seed = 0; seed < 100_000; seed++) {
    const choice = sampleMask(oneGroup(5), Int32Array.of(2), seed).join("");
    seen.set(choice, (seen.get(choice) ?? 0) + 1);
  }
  assert.equal(seen.size, 10);
  const statistic = [...seen.values()].reduce((sum, count) => sum + (count - 1e4) ** 2 / 1e4, 0);
  // Chi-square with 9 degrees of freedom is above this one time in a thousand.
  assert.ok(statistic < 27.88, String(statistic));
});

Deno.test("quotas add up, and each is within one of its exact share", () =>
  holds(
    fc.property(
      fc.array(fc.integer({ min: 1, max: 99 }), { minLength: 1 }),
      fc.nat(200),
      (sizes, wanted) => {
        const all = sizes.reduce((sum, size) => sum + size);
        const total = Math.min(wanted, all);
        const quotas = apportion(wanted, Int32Array.from(sizes));
        assert.equal(quotas.reduce((sum, quota) => sum + quota), total);
        assert.ok(quotas.every((quota, at) => Math.abs(quota - sizes[at] * total / all) < 1));
      },
    ),
    300,
  ));

Deno.test("cutting a text loses nothing but spaces, and parts no character", () =>
  holds(
    fc.property(
      fc.array(fc.constantFrom("word", "😀", " ", ". ", "\n\n"), { minLength: 1, size: "medium" }),
      fc.nat(),
      (parts, pick) => {
        const text = parts.join("");
        const pieces = cutInto(text, 1 + pick % text.length);
        assert.equal(pieces.join("").replace(/\s/g, ""), text.replace(/\s/g, ""));
        assert.ok(pieces.every((piece) => piece.isWellFormed()));
      },
    ),
    300,
  ));
