import assert from "node:assert/strict";
import { canonical } from "../../functions/chain/canonical.ts";
import { hashBytes } from "../../functions/chain/hash.ts";
import { digest } from "../../db/object-store.ts";

Deno.test("keys are ordered by UTF-16 code units, as RFC 8785 has it", () => {
  const keys = ["\u20ac", "\r", "\ufb33", "1", "\u{1f600}", "\u0080", "\u00f6", "10", "9"];
  const text = canonical(Object.fromEntries(keys.map((key) => [key, 0])));
  assert.equal(text, '{"\\r":0,"1":0,"10":0,"9":0,"\u0080":0,"ö":0,"€":0,"😀":0,"\ufb33":0}');
});

Deno.test("a value has one text", () => {
  assert.equal(canonical([1e30, 4.50, 2e-3, 1e-27, -0]), "[1e+30,4.5,0.002,1e-27,0]");
  assert.equal(
    canonical({ b: [null, true], a: "\u000f/", gone: undefined }),
    '{"a":"\\u000f/","b":[null,true]}',
  );
  assert.throws(() => canonical({ a: NaN }), RangeError);
});

Deno.test("the browser's hash and the server's are both SHA-256", () => {
  const expected = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
  assert.equal(hashBytes(new TextEncoder().encode("abc")), expected);
  assert.equal(digest("abc"), expected);
});
