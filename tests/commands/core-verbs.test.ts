import assert from "node:assert/strict";
import { assertFails, assertTable, run, sharedSite } from "../support/scripts.ts";

const PETS = "name,kind,Body Mass\nAda,Cat,4\nBo,dog,30\nCy,cat,\nDi,,2\n";
const names = (script, expected) => assertTable(`${script}\nselect name`, PETS, { name: expected });

Deno.test("select and rename choose and name columns", async () => {
  const data = "a,b,c d,e\n1,2,3,4\n";
  await assertTable('select E "c d" into c 1-2', data, { e: [4], c: [3], a: [1], b: [2] });
  await assertTable("select -b -3", data, { a: [1], e: [4] });
  await assertTable("rename a into b b into a", data, { b: [1], a: [2], "c d": [3], e: [4] });
  await assertFails("rename a into b", data, /Two columns would be named "b"/);
  await assertFails(
    "select c",
    data,
    /^line 2, column 8: There is no column "c". Did you mean "c d"\?/,
  );
  await assertTable("select A", "a,A\n1,2\n", { A: [2] });
  await assertFails("select ab", "Ab,aB\n1,2\n", /could be "Ab" or "aB"/);
});

Deno.test("select, rename and calculate share the columns that they leave alone", async () => {
  const outcome = await run("calculate x = 1\nrename name into who\nselect who", PETS);
  const { columns } = await outcome.artifact(outcome.cells[0].output);
  assert.deepEqual((await outcome.artifact()).columns[0].chunks, columns[0].chunks);
});

Deno.test("filter's word forms ignore case, and its expressions do not", async () => {
  await names("filter kind is CAT", ["Ada", "Cy"]);
  await names("filter kind = dog OR cat", ["Ada", "Bo", "Cy"]);
  await names("filter kind is_not cat", ["Bo", "Di"]);
  await names("filter kind contains_not a NOR o", ["Di"]);
  await names("filter kind contains O", ["Bo"]);
  await names('filter kind == "cat"', ["Cy"]);
  await names('filter kind != "cat"', ["Ada", "Bo"]);
  await names("filter `Body Mass` < 10", ["Ada", "Di"]);
  await names("filter 2-3", ["Bo", "Cy"]);
  await names("filter 4-9", ["Di"]);
  await names("parameter least = 3\nfilter `body mass` > least", ["Ada", "Bo"]);
});

Deno.test("calculate puts new columns first, and replaces others in place", () =>
  assertTable("reckon c = a + b, b = c * 2, d = b + 1", "a,b\n1,2\n", {
    c: [3],
    d: [7],
    a: [1],
    b: [6],
  }));

Deno.test("summarise takes long and short forms, and skips missing values", async () => {
  const data = "x,y\n1,a\n,b\n5,\n";
  await assertTable("summarise rows=len, n=count(x), x=mean, top=max(x * 2)", data, {
    rows: [3],
    n: [2],
    x: [3],
    top: [10],
  });
  await assertTable("summarise x=sum, everything=last", data, { x: [6], y: ["b"] });
});

Deno.test("groups come sorted, with missing last, and pass on as one table", async () => {
  const data = "g,x\nb,1\n,2\na,3\nb,4\n";
  await assertTable("group by g :: summarise x=sum", data, { g: ["a", "b", null], x: [3, 5, 2] });
  await assertTable("group by g :: sortdown x", data, {
    g: ["a", "b", "b", null],
    x: [3, 4, 1, 2],
  });
  await assertTable("group by g :: select x", data, { g: ["a", "b", "b", null], x: [3, 1, 4, 2] });
  await assertTable("group by g :: filter 1", data, { g: ["a", "b", null], x: [3, 1, 2] });
  await assertFails("group by g :: store s", data, /store does not work on rows/);
});

Deno.test("text sorts ignoring case and accents, with missing last both ways", async () => {
  const data = "t,n\nf,1\n,2\nÉ,3\ne,4\nE,5\nd,6\ne,7\n";
  await assertTable("sort t\nselect n", data, { n: [6, 5, 4, 7, 3, 1, 2] });
  await assertTable("sortdown t\nselect n", data, { n: [1, 3, 4, 7, 5, 6, 2] });
});

Deno.test("join keeps the left order, and says when rows multiply or find no match", async () => {
  const files = { l: "id,v\n2,b\n1,a\n,c\n", r: "id,v\n1,x\n1,y\n,z\n", codes: "id\n01\n" };
  const start = "load r\nstore right\nload l\n";
  const { messages } = await assertTable(`${start}join right on id`, files, {
    id: [2, 1, 1, null],
    v: ["b", "a", "a", "c"],
    v_right: [null, "x", "y", null],
  });
  assert.match(messages.join(), /2 rows found no match.*Rows multiplied.*1 row/);
  await assertFails(`${start}join right`, files, /shares 2 columns \(id, v\)/);
  await assertFails(`${start}join rigth`, files, /Did you mean "right"\?/);
  await assertFails(`${start}store l\nload codes\njoin l`, files, /would never match/);
});

Deno.test("a name means its nearest store above, and prose and charts pass the table on", async () => {
  await names("store s\nfilter 1-2\nstore s\nfilter 1\nunstore s\n> Prose\nchart\n# Heading", [
    "Ada",
    "Bo",
  ]);
  await assertFails("recall later\nstore later", PETS, /Nothing above is stored as "later"/);
  await assertFails("sort a", {}, /Nothing above gives sort a value/);
});

Deno.test("a chart holds the rows that it draws, and names a column that is not there", async () => {
  const outcome = await run("chart type=bar x=g y=x", "g,x\nb,1\na,3\nb,4\n");
  const { spec, data } = await outcome.artifact();
  assert.deepEqual(await (await sharedSite()).owner.rows(data), [{ x: "a", y: 3 }, {
    x: "b",
    y: 5,
  }]);
  assert.deepEqual([spec.encoding.x.title, spec.encoding.y.type], ["g", "quantitative"]);
  await assertFails("chart x=nme", PETS, /no column "nme". Did you mean "name"\?/);
});

Deno.test("equal tables have equal hashes, however they were made", async () => {
  const direct = await run("", "n,t\n2,x\n4,y\n");
  const derived = await run(
    "filter k < 3\nsort k\ncalculate n = k * 2\nselect n t",
    "k,t\n9,z\n2,y\n1,x\n",
  );
  assert.equal(derived.output, direct.output);
});

Deno.test("what would silently give other rows than were meant is refused, or said", async () => {
  await assertFails("filter `Body Mass` == 4 or 30", PETS, /30 is no condition/);
  await assertFails('summarise n = count("Body Mass")', PETS, /For the column, write `Body Mass`/);
  await assertFails('filter contains("kind", "a")', PETS, /"kind" is text and not the column/);
  await assertFails("summarise start=first", PETS, /write start=first\(COLUMN\)/);
  await assert.rejects(run("filter kind is cat NOR dog", PETS), /NOR goes with is_not/);
  assert.match((await run("filter kind is bird", PETS)).messages[0], /No row is left; "bird"/);
  assert.match(
    (await run('parameter Pet = "cat"\nfilter kind is_not pet', PETS)).messages[0],
    /No row was left out; "pet".*parameter.*same case/,
  );
});

Deno.test("filter finds missing values, and takes thousands of values", async () => {
  await names("filter kind is missing", ["Di"]);
  await names('filter "Body Mass" is not missing', ["Ada", "Bo", "Di"]);
  const many = Array.from({ length: 5000 }, (_, index) => index + 30);
  await names(`filter \`Body Mass\` in (${many})`, ["Bo"]);
  await names(`filter "Body Mass" is ${many.join(" OR ")}`, ["Bo"]);
});
