import assert from "node:assert/strict";
import { causeOf } from "../../functions/chain/caveat-cause.ts";
import { deriveStates } from "../../functions/chain/states.ts";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import { AGGREGATES, ROW_FUNCTIONS } from "../../functions/expr/functions.ts";
import { recipeFrom } from "../../functions/script/wiring.ts";
import { parse } from "../support/drafts.ts";
import { run, sharedSite } from "../support/scripts.ts";

// Row 2 is given x = 20, and row 3 is given g = "a".
const GAPS = "id,g,x\n1,a,10\n2,b,\n3,,30\n4,a,5\n5,c,50\n";
const [X, G] = ["impute x", "impute g"];
const ADDED = 'edit insert row id = 6, g = "c", x = 1';

/** Where the last output has caveats: `x2` is a value, `row2` a row, `x` a column. */
async function marks(script, files = GAPS) {
  const rows = await (await run(`${script}\ncaveats`, files)).rows();
  const places = rows.map(({ on, row, column }) => (column ?? on) + (row ?? ""));
  return [...new Set(places)].join(" ");
}

async function assertMarks(cases) {
  const found = [];
  for (const [script] of cases) {
    found.push([script, await marks(script)]);
  }
  assert.deepEqual(found, cases);
}

Deno.test("a caveat moves with its value", () =>
  assertMarks([
    [`${X}\nsortdown x`, "x3"],
    [`${X}\nselect x into y`, "y2"],
    [`${X}\nselect id`, ""],
    [`${X}\nrename x into y`, "y2"],
    [`${X}\nfilter id > 1`, "x1"],
    [`${X}\nfilter id > 2`, ""],
    [`${X}\nfilter 2-3`, "x1"],
    [`${X}\nsample 5`, "x2"],
    [`${X}\nstore t\nappend t`, "x2 x7"],
    [`${X}\ngroup by g :: sort id`, "x3"],
    [`${X}\nunpivot id x`, "value4"],
    [`${G}\nsplit g by ";"`, "g3"],
    [`${X}\nunion both = g x`, "both2"],
    [`${X}\nindex g by x`, "g2 x2"],
    [`${X}\ntabulate`, "text2"],
    [`${X}\ncast x into text`, "x2"],
    [`${X}\nedit move row id = 2 last`, "x5"],
    [`${X}\nfill_keys id from=0`, "row1 x3"],
    [`${ADDED}\nsortdown id`, "row1"],
  ]));

Deno.test("what is calculated from a doubtful value is in doubt, and nothing else", () =>
  assertMarks([
    [`${X}\ncalculate y = x * 2, z = id * 2`, "y2 x2"],
    [`${X}\ncalculate y = id < 3 ~ 0, else x\nselect y`, ""],
    [`${X}\ncalculate y = x > 0 ~ 1, else 0\nselect y`, "y2"],
    [`${X}\ncalculate y = x / sum(x)\nselect y`, "y1 y2 y3 y4 y5"],
    [`${X}\ncalculate y = lag(x)\nselect y`, "y3"],
    [`${X}\ncalculate y = cumsum(x)\nselect y`, "y2 y3 y4 y5"],
    [`${X}\ncalculate y = rank(x)\nselect y`, "y1 y2 y3 y4 y5"],
    [`${ADDED}\ncalculate y = lead(x)\nselect id y`, "y5 row6"],
    ['comment "?" on x\ncalculate y = x + 1, z = id', "y x"],
  ]));

Deno.test("a total says that it rests on a doubtful value, row, key or choice of rows", () =>
  assertMarks([
    [`${X}\nsummarise total = sum(x), n = count(), ids = sum(id)`, "total1"],
    [`${X}\ngroup by g :: summarise total = sum(x)`, "total2"],
    [`${G}\ngroup by g :: summarise n = count()\nselect n`, "n1"],
    [`${G}\ngroup by g :: nrow\nselect nrow`, "nrow1"],
    [`${ADDED}\ngroup by g :: summarise n = count()\nselect n`, "n3"],
    [`${ADDED}\nsummarise n = count()`, "n1"],
    [`${X}\nfilter x > 15\nselect id`, "row1"],
    [`${X}\nfilter x > 15\nsummarise n = count(), ids = sum(id)`, "n1 ids1"],
    [`${X}\nfilter x > 25\nsummarise n = count()`, "table"],
    [`${X}\ngroup by g :: filter x > 25`, "table"],
    [`${X}\ngroup by g :: filter x > 15\nselect id`, "row1"],
    [`${ADDED}\nfilter id < 6`, ""],
    ['comment "?" on x\nfilter x > 25\nselect id', "table"],
    ['comment "?" on g\ngroup by g :: summarise n = count()\nselect n', "n"],
    ['comment "?"\nsummarise n = count()', "table"],
    [`${G}\ndistinct g`, "table"],
    [`${X}\npivot g by id show x using=sum\nfilter 2`, "21"],
    [`${G}\ncalculate k = "k"\npivot k by g`, "a1"],
    [`${G}\ncalculate k = "n"\npivot g by k\nselect n`, "n1"],
    [`${X}\ndescribe x\nselect mean`, "mean1"],
    [`${G}\nimpute x by g value=0\nselect x`, "x2"],
  ]));

Deno.test("a join passes on the doubts of both sides, and of the keys that it matched by", () => {
  const sides = (right, left, how) =>
    `store start\n${right}\nfilter 1-3\nselect g x into y\nstore right\nrecall start\n${left}\n` +
    `select id g\njoin right how=${how}`;
  return assertMarks([
    [sides(X, "", "left"), "y2"],
    [sides("", G, "left"), "g3 y3"],
    [sides(G, "", "left"), "y2 y6"],
    [sides(G, "", "full"), "y2 y6"],
    [`${sides("", G, "inner")}\nselect id`, "row3"],
    [`${sides("", G, "semi")}\nselect id`, "row3"],
    [sides("", G, "anti"), "table"],
    [sides(G, "", "anti"), "table"],
    [sides('comment "?"', "", "left"), "table"],
  ]);
});

Deno.test("every function passes on the caveats of what it is given", async () => {
  const csv = "n,t,d\n2,ab,2024-01-31\n3,c,2024-02-01\n";
  const tries = ["n", "t", "d", "n, 1", 't, "a"', "t, 1", 'd, "month"', "d, d", "n, 1, 2"];
  tries.push('t, "a", "b"', "t, 0, 1", "d, 1", 'd, 1, "day"', 'd, "%Y"');
  const { owner } = await sharedSite();
  const start = 'load "t.csv"\ncomment "?" on n t d where n == 2\nstore t\n';
  for (const [verb, functions] of [["calculate", ROW_FUNCTIONS], ["summarise", AGGREGATES]]) {
    let left = [...functions].filter(([, { takes }]) => takes !== "").map(([name]) => name);
    // Each function is tried with one list of arguments after another, until one suits it.
    for (const args of tries) {
      const lines = left.map((name) => `recall t\n${verb} y = ${name}(${args})`);
      const workflow = await owner.workflow(start + lines.join("\n"), { "t.csv": csv });
      const cells = (await workflow.run()).cells.filter(({ command }) => command === verb);
      for (const [index, { output }] of cells.entries()) {
        if (!output) {
          continue;
        }
        // A function may make several columns, whose names then start with the one given.
        const { columns, rows: [{ marks }] } = await owner.json("GET", `/tables/${output}/page`);
        const made = columns.filter(({ name }) => name.startsWith("y"));
        const isMarked = made.length > 0 && made.every(({ position }) => marks?.[position]);
        assert.ok(isMarked, `${left[index]}(${args}) lost its caveat`);
      }
      left = left.filter((_, index) => !cells[index].output);
    }
    assert.deepEqual(left, [], "no arguments were found for these");
  }
});

Deno.test("a total over many doubtful values keeps a few of each sort", async () => {
  const csv = `x\n1\n${Array.from({ length: 500 }, (_, row) => `bad${row}`).join("\n")}`;
  const rows = await (await run("cast x into number\nsummarise x = sum\ncaveats", csv)).rows();
  assert.deepEqual(rows.map(({ message }) => message.split(" ")[0]), [
    '"bad0"',
    '"bad1"',
    '"bad10"',
  ]);
});

Deno.test("a caveat leads back to the cell that raised it", async () => {
  const { owner } = await sharedSite();
  const script = `load "t.csv"
store start
comment "Same." on id
store left
recall start
impute x
comment "Same." on x
- Prose between.
select id into key x into y
group by key :: sort y
store right
recall left
join right on id=key
comment "Whole."
summarise total = sum(y), ids = sum(id)`;
  const workflow = await owner.workflow(script, { "t.csv": GAPS });
  const { cells } = await workflow.run();
  const results = new Map();
  for (const { key } of cells.filter((cell) => cell.key)) {
    results.set(key, await owner.json("GET", `/results/${key}`));
  }
  const draft = { ...parse(script), files: { "t.csv": await workflow.upload("t.csv", GAPS) } };
  const states = deriveStates(draft, {
    recipe: recipeFrom(SIGNATURES),
    results,
    attempts: new Map(),
  });
  const read = async (hash) => (await owner.send("GET", `/objects/${hash}`)).text();
  const lineOf = async (caveat, column) =>
    1 + await causeOf(caveat, states.length - 1, states, read, column);
  const page = await owner.json("GET", `/tables/${cells.at(-1).output}/page`);
  const same = { code: "comment", message: "Same." };
  assert.equal(await lineOf(page.rows[0].marks[0][0], "total"), 6);
  assert.equal(await lineOf(page.caveats[0]), 14);
  assert.deepEqual([await lineOf(same, "ids"), await lineOf(same, "total")], [3, 7]);
});

Deno.test("what a doubtful key kept, or numbered among others, rests on it", () =>
  assertMarks([
    [`${X}\ndistinct x\nsummarise n=count()`, "n1"],
    [`${X}\nselect x\ndistinct\nsummarise n=count()`, "n1"],
    [`${X}\ndistinct\nselect id`, ""],
    // The rows of "a" come first, and one of them is there by a guess.
    [`${G}\ngroup by g :: calculate c = cumsum(id)\nselect id c`, "c1 c2 c3"],
  ]));
