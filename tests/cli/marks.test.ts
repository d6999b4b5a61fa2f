import assert from "node:assert/strict";
import { textTable } from "../../scripts/cli/text-table.ts";
import { tableInMemory } from "../../functions/table/table.ts";
import { cliOn } from "../support/cli.ts";
import { folderWith } from "../support/folders.ts";

Deno.test("a printed table marks its caveats, and names the line of each cause", async () => {
  using folder = folderWith({
    "t.csv": "name,kg\npear,10\nfig,\nplum,200\n",
    "w.cairn": `load "t.csv"
impute kg value=5
comment "A draft."
comment "As sold." on name
edit insert row name = "kiwi", kg = 1
calculate g = kg * 1000
select name g
- The end.`,
  });
  const stdout = await cliOn(folder.at("data")).ok("run", folder.at("w.cairn"));
  assert.equal(
    stdout,
    `name [b]       g
────────  ──────────
pear       10000
fig         5000 [c]
plum      200000
kiwi        1000      ← row [d]
The whole table: [a]

[a] A draft. (line 3)
[b] As sold. (line 4)
[c] kg was missing, and 5 stands in. (line 2)
[d] An edit added this row. (line 5)
`,
  );
});

Deno.test("caveats past the last letter, or the last printed row, are still told of", async () => {
  const printed = (rows) => {
    const caveats = new Map(rows.map((row) => [row, [{ code: "c", message: `No. ${row}\x1b` }]]));
    const values = new Float64Array(1001);
    return textTable(tableInMemory([["n", { type: "integer", values, caveats }]]));
  };
  const many = await printed([...Array(30).keys()]);
  assert.match(many, /\[z\] No\. 25\uFFFD\n\[\*\] Other caveats/);
  assert.doesNotMatch(many, /Some of those/);
  assert.match(await printed([1000]), /Some of those have caveats/);
});
