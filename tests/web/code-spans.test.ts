import assert from "node:assert/strict";
import { spansOf } from "../../web/code-spans.ts";
import { run } from "../support/scripts.ts";

/** With its code in ‹these›. */
const shown = (message) =>
  spansOf(message).map(({ text, isCode }) => isCode ? `‹${text}›` : text).join("");

const failureOf = async (script) => shown((await run(script, "unit price\n1\n")).error);

Deno.test("what a message marks is code, without its backticks", () => {
  assert.equal(shown("Use `cairn run`, or `a=b` (`c`)."), "Use ‹cairn run›, or ‹a=b› (‹c›).");
  assert.equal(shown('`decimal=","` or `x`'), '‹decimal=","› or ‹x›');
  assert.equal(shown("Expected `complete `a b``, but"), "Expected ‹complete `a b`›, but");
});

Deno.test("a backtick that marks nothing stays, and so does any in a quoted value", () => {
  const messages = [
    "Add a line of ``` below.",
    "Put it in a ```python fence.",
    'Expected a name, but found "`". Close the "`".',
    'There is no file "my `best` one".',
    "It`s Tom`s, and `never closed",
  ];
  assert.deepEqual(messages.map(shown), messages);
});

Deno.test("a column's name keeps its backticks wherever they must be typed", async () => {
  assert.match(await failureOf("calculate a = `unit prize`"), /Did you mean ‹`unit price`›\?/);
  assert.match(await failureOf('summarise a = count("unit price")'), /write ‹`unit price`›\./);
  assert.match(await failureOf("summarise a = `unit price`"), /as in mean\(`unit price`\) or/);
  assert.match(await failureOf("expect every `unit price` > 1"), /‹every `unit price` > 1›, but/);
});
