import assert from "node:assert/strict";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import { argumentsSchema } from "../../functions/commands/schemas.ts";
import { printInvocation } from "../../functions/script/invocation.ts";
import { printScript } from "../../functions/script/print.ts";
import { signatureNamed } from "../../functions/script/signature.ts";
import { recipeFrom } from "../../functions/script/wiring.ts";
import { cellOf, parse } from "../support/drafts.ts";

/** Every form, with names that could be taken for its words. */
const LINES = [
  "distinct",
  'distinct a, "b c"',
  'pivot a "by" by "show" show c using=mean',
  "unpivot a 2-3 into_ by k show v missing=drop",
  'unpivot keep "keep"',
  'unpivot -a "as" as k v',
  "append a b columns=all",
  'append "table"',
  "append table=a",
  "append text=a name1=Name for the current text name2=Name for the stored text",
  "append name1=printfactors name2=Some name",
  "join table=a on b",
  "split text by //",
  'split "by" by "\\n"',
  'union "a b" = c d',
  "index a by b",
  "tabulate",
  "tabulate keep statement_id 1-3 5",
  "jsonify",
  "nrow",
  "ncol",
  "colnames",
  "describe -a",
  "chunk",
  "chunk index=id 300 list unique",
  'chunk by "first" first column=t',
  "chunk 300 a=sum(b), first=1 max",
  "chunk index=id by g a=b > 1 ~ 2, else 3 last",
  "group 2",
  "GROUP 2 :: sort a",
  "groupify(a, b)",
  "ungroupify 0",
  'ungroupify "2020"',
  "ungroupify New York",
  'repeat :: filter a is ((x "y z")) OR ((p q))   # why',
  'repeat :: (("filter 1-3" "group by a :: sort b")) +',
  "filter random 3",
  "filter random 3 seed=4",
  "sample 10% by a b seed=2 total=true",
  "drop a",
  "print",
  "print it's 5 o'clock # a comment",
  'print "Hello" she said',
  'print "headings=2"',
  "print headings=2 highlights=links",
  'print template="# {a}\n  {b}" repeat=true',
  "reckon differences sig=0.01 type=ordinal",
  "chart type=histogram x=a bins=10 color=#ff0000",
  `chart spec='{"mark": "bar", "x": [1]}'`,
  '```vega-lite\n{"mark": "bar"}\n```',
];

Deno.test("text to cells to text loses nothing of any form", () => {
  const text = `${LINES.join("\n")}\n`;
  assert.equal(parse(text).entries.length, LINES.length);
  assert.equal(printScript(parse(text)), text);
});

Deno.test("every form's arguments print as text that gives them back, and fit their schema", () => {
  for (const line of LINES) {
    const cell = cellOf(line);
    const again = cellOf(printInvocation(cell, SIGNATURES));
    assert.deepEqual([again.command, again.args], [cell.command, cell.args], line);
    const { args } = recipeFrom(SIGNATURES)({ cell });
    const schema = argumentsSchema(signatureNamed(SIGNATURES, cell.command));
    assert.equal(schema.safeParse(JSON.parse(JSON.stringify(args))).error, undefined, line);
  }
});

Deno.test("spacing and comments are not in the arguments of repeat or print", () => {
  assert.deepEqual(
    cellOf("repeat ::  filter\n  ((1  2)) # x").args,
    cellOf("repeat :: filter ((1 2))").args,
  );
  assert.deepEqual(cellOf("print a   b # x").args, cellOf('print "a b"').args);
});

Deno.test("a repeated value keeps its quotes where one text is expected, and may be a template", () => {
  const argsOf = (cell) => cell.args.each.runs.map(({ invocation }) => invocation.args);
  const titles = argsOf(cellOf('repeat :: chart title=(("a b" c)) x=((`d e`))'));
  assert.deepEqual(titles.map(({ title, x }) => [title, x]), [["a b", "d e"], ["c", "d e"]]);
  const templates = { one: '# {a} "x"\n(y)', other: "b", whole: "sort ((a b))" };
  const edited = {
    entries: [{ id: "1", cell: { ...cellOf("nrow"), templates } }],
    end: "",
    files: {},
  };
  const expanded = (line) => argsOf(parse(line, edited).entries[0].cell);
  assert.deepEqual(
    expanded("repeat :: print template=(([one] [other]))").map(({ template }) => template),
    [templates.one, "b"],
  );
  assert.deepEqual(expanded("repeat :: [whole]"), [{ columns: ["a"] }, { columns: ["b"] }]);
  assert.deepEqual(
    expanded("repeat :: print template=[((one other))]"),
    expanded("repeat :: print template=(([one] [other]))"),
  );
  assert.throws(() => cellOf("repeat :: print template=[v((1 2))]"), /made from a list/);
});
