import assert from "node:assert/strict";
import * as fc from "fast-check";
import { MOST_SLOTS, shiftAfter } from "../../web/tables/scrolling.ts";
import { holds } from "../support/drafts.ts";

const room = MOST_SLOTS - 20;

Deno.test("however one scrolls, each end of the scroller shows that end of the table", () => {
  const places = fc.array(fc.integer({ min: 0, max: room }), { maxLength: 6 });
  holds(fc.property(fc.integer({ min: 1, max: 1e9 }), places, (excess, jumps) => {
    let [from, shift] = [0, 0];
    for (const to of [...jumps, 40, 0.4, ...jumps, room - 40, room - 0.4]) {
      shift = shiftAfter(shift, { from, to, room, excess });
      from = to;
      assert.ok(shift >= 0 && shift <= excess);
      assert.ok(to >= 1 || shift === 0);
      assert.ok(to <= room - 1 || shift === excess);
    }
  }));
});

Deno.test("a jump is in proportion, and a small move after it is one to one", () => {
  const middle = shiftAfter(0, { from: 0, to: room / 2, room, excess: 800_000 });
  assert.equal(middle, 400_000);
  assert.equal(
    shiftAfter(middle, { from: room / 2, to: room / 2 + 9, room, excess: 800_000 }),
    middle,
  );
});
