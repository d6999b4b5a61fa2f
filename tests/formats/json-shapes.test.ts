import assert from "node:assert/strict";
import { assertTable } from "../support/scripts.ts";

const loads = (text, expected, name = "f.json") =>
  assertTable(`load "${name}"`, { [name]: text }, expected);

Deno.test("what pandas writes gives its frame, in any orientation", async () => {
  const frame = { a: [1, 3], b: ["[1,2]", null] };
  await loads('{"a":{"0":1,"1":3},"b":{"0":[1,2],"1":null}}', { key: [0, 1], ...frame });
  await loads('{"0":{"a":1,"b":[1,2]},"1":{"a":3,"b":null}}', { key: [0, 1], ...frame });
  const split = await loads(
    '{"columns":["a","b"],"index":[0,1],"data":[[1,[1,2]],[3,null]]}',
    frame,
  );
  assert.match(split.messages.join(), /under "data", and left out "index"\./);
});

Deno.test("records may stand under their keys, or inside other objects", async () => {
  await loads('{"u1":{"name":"a","orders":[{"x":1}]},"u2":{"name":"b","key":2}}', {
    key_2: ["u1", "u2"],
    name: ["a", "b"],
    orders: ['[{"x":1}]', null],
    key: [null, 2],
  });
  const nested = await loads('{"meta":{"n":2},"data":{"next":1,"items":[{"a":1},{"a":2}]}}', {
    a: [1, 2],
  });
  assert.match(nested.messages.join(), /under "data.items", and left out "meta", "data.next"/);
});

Deno.test("an object without records is one row, and so is the only line of JSON Lines", async () => {
  await loads('{"size":{"w":1},"place":{"x":2}}', { size: ['{"w":1}'], place: ['{"x":2}'] });
  await loads(
    '{"a":1,"items":[{"x":1},{"x":2}]}\n',
    { a: [1], items: ['[{"x":1},{"x":2}]'] },
    "f.jsonl",
  );
});
