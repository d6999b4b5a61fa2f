import assert from "node:assert/strict";
import { insertNewlineAndIndent } from "@codemirror/commands";
import { EditorState } from "@codemirror/state";
import * as fc from "fast-check";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import {
  choicesOf,
  emptyForm,
  fieldsOf,
  formOfCell,
  textOfForm,
} from "../../web/editor/forms/filled.ts";
import { changesBetween } from "../../web/editor/script/changes.ts";
import { workflowLanguage } from "../../web/editor/script/language.ts";
import { pythonIndent } from "../../web/editor/script/python-indent.ts";
import { Work } from "../../web/editor/session/work.ts";
import { cellOf, holds, parse } from "../support/drafts.ts";

Deno.test("every command's example opens in a form that gives its arguments back", () => {
  const verbs = SIGNATURES.filter(({ forms, family }) => forms.length > 0 && family !== "steps");
  const formless = verbs.flatMap((signature) => {
    assert.ok(emptyForm(signature, SIGNATURES).form in signature.forms);
    return parse(signature.help.example).entries
      .filter(({ cell }) => cell.command === signature.name && !formOfCell(cell, SIGNATURES))
      .map(({ cell }) => cell.text);
  });
  assert.deepEqual(formless, []);
});

Deno.test("each different form of a command is offered once, under a title of its own", () => {
  for (const signature of SIGNATURES) {
    const shapes = signature.forms.map((_, form) => fieldsOf(signature, form).toSorted().join());
    const choices = choicesOf(signature);
    const offered = choices.map(({ form }) => shapes[form]);
    assert.deepEqual(offered.toSorted(), [...new Set(shapes)].toSorted(), signature.name);
    assert.equal(new Set(choices.map(({ title }) => title)).size, choices.length, signature.name);
  }
});

Deno.test("a new code cell joins the workflow with its first key", () => {
  const work = new Work(parse(""), SIGNATURES, () => {});
  const sketch = work.write({ id: "new", after: null, content: "```sql\n\n```" });
  assert.equal(work.text.value, "");
  work.write({ ...sketch, content: "```sql\ns\n```" });
  assert.equal(work.text.value, "```sql\ns\n```\n");
});

Deno.test("a form keeps comments and slide marks, and leaves out rows that are not filled in", () => {
  const over = 'rename "a #1" into b # why\n  c into d +';
  const filled = formOfCell(cellOf(over), SIGNATURES);
  const renames = [{ column: "a #1", into: "z" }, { column: "c", into: "" }];
  const text = textOfForm({ ...filled, values: { renames } }, SIGNATURES);
  assert.equal(text, 'rename "a #1" into z # why\n  +');
  assert.throws(() => textOfForm({ ...filled, values: {} }, SIGNATURES), /Fill in “Renames”/);
});

Deno.test("a cell that was changed elsewhere under unfinished typing is kept beside it", () => {
  const base = parse("sort a\nchart\n");
  const work = new Work(base, SIGNATURES, () => {});
  const sketch = work.write({
    id: base.entries[0].id,
    after: null,
    over: "sort a",
    content: "sor",
  });
  work.merge(base, parse("sort theirs\nchart\n", base), false);
  work.write({ ...sketch, content: "sort mine" });
  assert.equal(work.text.value, "```\nsort theirs\n```\nsort mine\nchart\n");
  assert.deepEqual(work.sketches.value, []);
});

Deno.test("what the server writes into a cell is no conflict with typing on in it", () => {
  const sent = parse("sort a\nstore b\n");
  const work = new Work(sent, SIGNATURES, () => {});
  work.typeScript("sort ab\nstore b\n");
  work.merge(sent, parse("sort a refreshed=1\nstore b refreshed=1\n", sent), true);
  assert.equal(work.text.value, "sort ab\nstore b refreshed=1\n");
});

Deno.test("a script that does not parse is never merged over, and undo brings it back", () => {
  const base = parse("sort a\n");
  const work = new Work(base, SIGNATURES, () => {});
  work.typeScript("sort a\nfiltr");
  assert.equal(work.merge(base, parse("sort b\n", base), false), false);
  work.replace(work.draft.value);
  assert.equal(work.text.value, "sort a\n");
  work.undo();
  assert.equal(work.text.value, "sort a\nfiltr");
});

Deno.test("the changes between two texts turn the one into the other", () => {
  const text = fc.array(fc.constantFrom("a", "b", "ab", "\n", "\n")).map((all) => all.join(""));
  holds(
    fc.property(text, text, (old, next) => {
      const apply = (whole, { from, to, insert }) =>
        whole.slice(0, from) + insert + whole.slice(to);
      assert.equal(changesBetween(old, next).reduceRight(apply, old), next);
    }),
    500,
  );
  assert.deepEqual(changesBetween("a\nkept\nb", "ax\nkept\nc"), [
    { from: 1, to: 1, insert: "x" },
    { from: 7, to: 8, insert: "c" },
  ]);
});

Deno.test("a new line of Python stays in its block, until a statement ends that", () => {
  const cases = [
    ["for row in input:", "  "],
    ["for row in input:  # each\n    n += 1", "    "],
    ["if a:\n  if b:  # why", "    "],
    ["n = 1  # note:", ""],
    ["def f():\n  return [", "    "],
    ["def f():\n  return 1", ""],
  ];
  for (const [code, indent] of cases) {
    const doc = `\`\`\`python\n${code}\n\`\`\``;
    const selection = { anchor: doc.length - 4 };
    const extensions = [workflowLanguage(SIGNATURES), pythonIndent];
    let state = EditorState.create({ doc, selection, extensions });
    insertNewlineAndIndent({ state, dispatch: (transaction) => state = transaction.state });
    assert.equal(state.doc.line(state.doc.lines - 1).text, indent, code);
  }
});
