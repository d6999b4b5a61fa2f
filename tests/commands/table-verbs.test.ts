import assert from "node:assert/strict";
import { assertFails, assertTable, run } from "../support/scripts.ts";

const SALES = "shop,year,sales\nb,2021,5\na,2020,1\na,2021,2\nb,2021,7\n,2020,9\n";
const numbered = (count, more = () => "") =>
  `n,g\n${Array.from({ length: count }, (_, row) => `${row + 1},${more(row)}`).join("\n")}\n`;
const column = async (script, files, name) =>
  (await (await run(script, files)).rows()).map((row) => row[name]);

Deno.test("distinct keeps the first of equal rows, where case counts and missing is equal", async () => {
  const data = "a,b\nx,1\nX,1\nx,1\n,2\nx,\n,2\n";
  const { messages } = await assertTable("distinct", data, {
    a: ["x", "X", null, "x"],
    b: [1, 1, 2, null],
  });
  assert.deepEqual(messages, ["Removed 2 repeated rows."]);
  await assertTable("distinct b", data, { a: ["x", null, "x"], b: [1, 2, null] });
});

Deno.test("pivot counts, shows, joins or aggregates", async () => {
  const table = (early, late) => [["shop", ["a", "b", null]], ["2020", early], ["2021", late]];
  await assertTable("pivot shop by year", SALES, table([1, 0, 1], [1, 2, 0]));
  const joined = await assertTable(
    "pivot shop by year show sales",
    SALES,
    table(["1", null, "9"], ["2", "5////7", null]),
  );
  assert.match(joined.messages[0], /Several rows fall in 1 cell.*using=sum/);
  await assertTable(
    "pivot shop by year show sales using=mean",
    SALES,
    table([1, null, 9], [2, 6, null]),
  );
  await assertTable(
    "pivot shop by year show sales using=count",
    SALES,
    table([1, 0, 1], [1, 2, 0]),
  );
  await assertTable("pivot year by shop", SALES, {
    "year": [2020, 2021],
    "a": [1, 1],
    "b": [0, 2],
    "(missing)": [1, 0],
  });
  await assertTable("pivot k by v", "k,v\nx,k\n", { k: ["x"], k_2: [1] });
  await assertTable("filter sales > 99\npivot shop by year", SALES, { shop: [] });
  await assertFails("pivot shop by year using=sum", SALES, /nothing to take the sum of/);
  await assertFails("pivot g by n", numbered(20_001), /1 row and 20,001 columns/);
});

Deno.test("unpivot undoes pivot, and takes the columns to stack or to keep", async () => {
  const long = "id,key,value\n1,a,1.5\n1,b,2\n2,b,3\n";
  const back = await run(
    "pivot id by key show value\nunpivot id by key show value missing=drop",
    long,
  );
  assert.equal(back.output, (await run("", long)).output);
  const wide = "id,a,b\n1,1,x\n2,,y\n";
  const expected = { id: [1, 1, 2, 2], name: ["a", "b", "a", "b"], value: ["1", "x", null, "y"] };
  const { messages } = await assertTable("unpivot 2-3", wide, expected);
  assert.match(messages[0], /several types/);
  await assertTable("unpivot keep id", wide, expected);
  await assertTable("unpivot -id -b as k v", wide, {
    id: [1, 2],
    b: ["x", "y"],
    k: ["a", "a"],
    v: [1, null],
  });
  await assertFails("unpivot keep 1-3", wide, /no column to turn into rows/);
  await assertFails("unpivot a as id v", wide, /Two columns would be named "id"/);
});

Deno.test("append matches columns by name, and says what it left out or changed", async () => {
  const files = {
    old: "ID,n,when,code,only\n1,1.5,2024-01-01,7,x\n",
    new: "id,n,when,code,extra\n2,2,2024-02-02,007,y\n",
  };
  const start = "load old\nstore old\nload new types=when:text\n";
  const shared = {
    ID: [2, 1],
    n: [2, 1.5],
    when: ["2024-02-02", "2024-01-01"],
    code: ["007", "7"],
  };
  const outcome = await assertTable(`${start}append old`, files, shared);
  assert.deepEqual(await outcome.types(), {
    ID: "integer",
    n: "number",
    when: "date",
    code: "text",
  });
  assert.match(
    outcome.messages.join(),
    /"id" is taken to be "ID".*"when".*"code".*"extra", "only"/,
  );
  await assertTable(`${start}append table=old`, files, shared);
  await assertTable(`${start}append old columns=all`, files, {
    ...shared,
    extra: ["y", null],
    only: [null, "x"],
  });
  await assertTable(`${start}select id\nappend old old`, files, { ID: [2, 1, 1] });
  await assertFails(`${start}select extra\nappend old`, files, /shares no column with old/);
});

Deno.test("split keeps a row for a missing value and for an empty part", () =>
  assertTable("split t by ;", "id,t,z\n1,a; b;,p\n2,,q\n3,c,r\n", {
    id: [1, 1, 1, 2, 3],
    t: ["a", "b", null, null, "c"],
    z: ["p", "p", "p", "q", "r"],
  }));

Deno.test("a sample has its size, keeps the order, and follows from the seed", async () => {
  const data = numbered(100, (row) => row < 70 ? "a" : row < 97 ? "b" : "c");
  const ten = await column("sample 10", data, "n");
  assert.equal(new Set(ten).size, 10);
  assert.deepEqual(ten, ten.toSorted((one, other) => one - other));
  assert.deepEqual(await column("filter random 10", data, "n"), ten);
  assert.deepEqual(await column("calculate other = 1\nsample 10%", data, "n"), ten);
  const other = await column("sample 0.1 seed=2", data, "n");
  assert.notDeepEqual(other, ten);
  assert.deepEqual(await column("filter random 10 seed=2", data, "n"), other);
  const groups = async (script) => (await column(script, data, "g")).join("");
  assert.equal(await groups("sample 4 by g"), "aaaabbbbccc");
  assert.equal(await groups("group by g :: filter random 2"), "aabbcc");
  assert.equal(await groups("group by g :: sample 1"), "abc");
  assert.equal(await groups("sample 10% by g"), "aaaaaaabbb");
  assert.equal(await groups("sample 4 by g total=true"), "aaab");
  assert.match((await run("sample 200", data)).messages[0], /only 100 rows/);
  await assertFails("sample 150%", data, /not the size of a sample/);
  await assertTable("filter random > 1", "random,seed\n1,1\n2,2\n", { random: [2], seed: [2] });
  await assertTable("filter seed=1", "random,seed\n1,1\n2,2\n", { random: [1], seed: [1] });
});

Deno.test("describe profiles numbers, text and dates", () =>
  assertTable("describe", "x,t,d,e\n1,b,2024-03-01,\n4,A,2023-01-05,\n4,b,,\n,c,,\n7,,,\n", {
    column: ["x", "t", "d", "e"],
    type: ["integer", "text", "date", "text"],
    count: [4, 4, 2, 0],
    missing: [1, 1, 3, 5],
    distinct: [3, 3, 2, 0],
    min: ["1", "A", "2023-01-05", null],
    max: ["7", "c", "2024-03-01", null],
    mean: [4, null, null, null],
    std: [Math.sqrt(6), null, null, null],
    p25: [3.25, null, null, null],
    median: [4, null, null, null],
    p75: [4.75, null, null, null],
    top: ["4", "b", "2024-03-01", null],
    top_count: [2, 2, 1, 0],
    caveats: [0, 0, 0, 0],
  }));

Deno.test("nrow and ncol give values that expressions can use, and colnames a table", async () => {
  assert.equal((await (await run("nrow", SALES)).artifact()).value, 5);
  assert.equal((await (await run("ncol", SALES)).artifact()).value, 3);
  await assertTable("colnames", SALES, { column: ["shop", "year", "sales"] });
  await assertTable("store t\nnrow\nstore n\nrecall t\nsummarise m = sum(sales) / n", SALES, {
    m: [4.8],
  });
  await assertTable("group by year :: nrow", SALES, { year: [2020, 2021], nrow: [2, 3] });
});

Deno.test("drop hides a name, and leaves the current value", async () => {
  await assertFails("store s\ndrop s\nrecall s", SALES, /line 4.*Nothing above is stored as "s"/);
  await assertFails(
    "parameter p = 1\ndrop p\nfilter sales > p",
    SALES,
    /no column or parameter "p"/,
  );
  await assertFails("drop sales", SALES, /Nothing above is stored as "sales"/);
  await assertTable("store s\nfilter 1\ndrop s\nselect sales", SALES, { sales: [5] });
});

Deno.test("ungroupify takes a tab by number or label, also of a stored grouping", async () => {
  const sales = (script) => column(script, SALES, "sales");
  assert.deepEqual(await sales("group by shop\nungroupify 2"), [5, 7]);
  assert.deepEqual(await sales("group 1 :: sortdown sales\nungroupify A"), [2, 1]);
  assert.deepEqual(await sales("group 2\nstore g\nfilter 1\nrecall g\nungroupify 1"), [1, 9]);
  assert.deepEqual(await sales("repeat :: filter ((1 3-4))\nungroupify 3-4"), [2, 7]);
  const chart = await run("group by year :: chart x=shop y=sales\nungroupify 2", SALES);
  assert.equal((await chart.artifact()).kind, "chart");
  await assertFails("group by shop\nungroupify 4", SALES, /no group 4: of 3 groups/);
  await assertFails("group by shop\nsort sales\nungroupify 1", SALES, /not in groups/);
});

Deno.test("repeat makes every combination, and takes files, quotes and comments", async () => {
  await assertTable('repeat :: filter shop == "((a b))" and sales ((> <)) 4 # ((no))', SALES, {
    filter_repeat_1: ["a", "a", "b", "b"],
    filter_repeat_2: ["<", "<", ">", ">"],
    shop: ["a", "a", "b", "b"],
    year: [2020, 2021, 2021, 2021],
    sales: [1, 2, 5, 7],
  });
  await assertTable("repeat :: load ((p q))", { p: "x\n1\n", q: "x\n2\n" }, {
    load_repeat: ["p", "q"],
    x: [1, 2],
  });
  await assertTable("repeat :: chart type=((bar point)) y=sales\nfilter 1\nselect sales", SALES, {
    sales: [5],
  });
  await assertFails("repeat :: store ((a b))", SALES, /cannot be repeated/);
  await assertFails("repeat :: sort ((a b))", {}, /Nothing above gives sort/);
  await assert.rejects(run('repeat :: repeat :: sort (("((a b))"))', SALES), /repeat itself/);
  await assert.rejects(run("repeat :: filter 1", SALES), /needs a list of values/);
  await assert.rejects(run("repeat :: ((sort srot)) a", SALES), /In .*srot a.*no command/);
  await assert.rejects(
    run(`repeat :: sort ${"((a b c d)) ".repeat(9)}`, SALES),
    /200 commands at most/,
  );
});

Deno.test("caveats follow values through every reshaping", async () => {
  const data = "g,k,x\na,p,1\na,q,oops\nb,q,3\n";
  const caveats = async (script) =>
    (await run(`calculate x = as_numeric(x)\n${script}`, data)).caveats();
  const at = (...places) => places.map((place) => `${place} unparsable`);
  assert.deepEqual(await caveats("pivot g by k show x"), at("q 1"));
  assert.deepEqual(await caveats("calculate k = 1\npivot g by k show x"), at("1 1"));
  assert.deepEqual(await caveats("pivot k by g show x using=sum"), at("a 2"));
  assert.deepEqual(await caveats("pivot g by x"), at("(missing) 1"));
  assert.deepEqual(await caveats("pivot x by g"), at("x 3", "a 3"));
  assert.deepEqual(await caveats("unpivot k x"), at("value 4"));
  assert.deepEqual(await caveats("store t\nappend t"), at("x 2", "x 5"));
  assert.deepEqual(await caveats("split x by ."), at("x 2"));
  assert.deepEqual(await caveats("union u = k x"), at("u 2"));
  assert.deepEqual(await caveats("index k by x"), at("k 2", "x 2"));
  assert.deepEqual(await caveats("tabulate"), at("text 2"));
  assert.deepEqual(await caveats("distinct k"), at("x 2"));
  assert.deepEqual(await caveats("chunk by k"), at("x 2"));
  assert.deepEqual(await caveats("describe\nselect column mean"), at("mean 3"));
  for (const view of ["print", "group by g :: print", "chart type=pie x=g y=x"]) {
    const { messages } = await run(`calculate x = as_numeric(x)\n${view}`, data);
    assert.match(messages[0], /caveats, in "x"/, view);
  }
});

Deno.test("every verb takes a table without rows", async () => {
  const verbs = ["distinct", "sample 3 by shop", "filter random 2", "unpivot year sales"]
    .concat("split shop by a", "union u = shop year", "index shop by year", "tabulate", "group 1")
    .concat("chunk column=shop", "chunk 9", "chunk by shop", "group by shop :: describe")
    .concat("repeat :: sort ((shop year))", "append empty", "groupify empty");
  const script = verbs.map((verb) => `recall empty\n${verb}`).join("\n");
  const outcome = await run(`filter sales < 0\nstore empty\n${script}`, SALES);
  assert.equal(outcome.error, undefined);
  for (const { output, line } of outcome.cells.slice(1)) {
    assert.equal((await outcome.artifact(output)).rows, 0, `line ${line}`);
  }
});

Deno.test("a pivot in groups counts 0 where only another group has the value", async () => {
  const visits = "site,who,day\nn,al,mon\nn,bo,tue\ns,al,wed\ns,al,wed\n";
  await assertTable("group by site :: pivot who by day", visits, {
    site: ["n", "n", "s"],
    who: ["al", "bo", "al"],
    mon: [1, 0, 0],
    tue: [0, 1, 0],
    wed: [0, 0, 2],
  });
  const south = await run(
    "group by site :: pivot who by day\nungroupify 2\nselect who wed",
    visits,
  );
  assert.deepEqual(await south.rows(), [{ who: "al", wed: 2 }]);
});
