/** The examples of the guide to Causal Map Workflows, whose verbs these are, run as written. */
import assert from "node:assert/strict";
import { assertFails, assertRowsClose, assertTable, run } from "../support/scripts.ts";

const TEN = "a,b,c,d,e,f,g,h,i,j\n1,2,3,4,5,6,7,8,9,10\n";
const THREE = "colname1,colname2,colname3\nfoo,bar,baz\nfoo,bar,baz2\nfoo,bar2,baz3\n";
const LINKS = "from_label,source_count,link_count\nIncome,1,1\nFarm animals,1,3\nIncome,2,3\n";
const TEXTS =
  "statement_id,text\nA_1,first text // more\nA_2,Second Text\nB_1,foo bar baz\nB_2,baz\n";

const textOf = async (script, files) => (await (await run(script, files)).artifact()).text;

async function assertNames(script, files, names) {
  const { columns } = await (await run(script, files)).artifact();
  assert.deepEqual(columns.map(({ name }) => name), names, script);
}

/** Runs one line after another, and checks the column that each one makes. */
async function assertColumns(files, examples) {
  const outcome = await run(examples.map(([line]) => line).join("\n"), files);
  const rows = await outcome.rows();
  for (const [line, values] of examples) {
    const name = line.split(/[ =]/)[1];
    const given = rows.map((row) => ({ value: row[name] }));
    const expected = rows.map((_, at) => ({ value: Array.isArray(values) ? values[at] : values }));
    assertRowsClose(given, expected, line);
  }
}

Deno.test("select and rename", async () => {
  await assertTable("select 2-4 e f 8", TEN, { b: [2], c: [3], d: [4], e: [5], f: [6], h: [8] });
  await assertNames("select -1-3", TEN, [..."defghij"]);
  await assertNames("select colname2 colname1 colname3", THREE, [
    "colname2",
    "colname1",
    "colname3",
  ]);
  await assertNames("select -colname1 -colname2", THREE, ["colname3"]);
  await assertNames('select "colname1" into foo colname2 into bar', THREE, ["foo", "bar"]);
  await assertNames('select colname1 into "foo" colname2 into "bar with space"', THREE, [
    "foo",
    "bar with space",
  ]);
  await assertNames("rename colname1 into foo colname2 into bar", THREE, [
    "foo",
    "bar",
    "colname3",
  ]);
  await assertNames("rename 1 into foobar", THREE, ["foobar", "colname2", "colname3"]);
});

Deno.test("index, union, split and distinct", async () => {
  await assertTable("index foo by bar", "bar,foo\ni1,c1\n", {
    bar: ["i1"],
    foo: ["((bar: i1)): c1"],
  });
  await assertTable(
    "union newcolname = oldcolname1 oldcolname2",
    "id,oldcolname1,other,oldcolname2\n1,value1,x,value2\n",
    { id: [1], newcolname: ["((oldcolname1:)) value1\n((oldcolname2:)) value2"], other: ["x"] },
  );
  await assertTable("filter 1-2\nsplit text by //", TEXTS, {
    statement_id: ["A_1", "A_1", "A_2"],
    text: ["first text", "more", "Second Text"],
  });
  await assertTable("select 1-2\ndistinct", THREE, {
    colname1: ["foo", "foo"],
    colname2: ["bar", "bar2"],
  });
});

Deno.test("sort, pivot and join", async () => {
  await assertTable("sortdown colname2 colname3\nselect 3", THREE, {
    colname3: ["baz3", "baz2", "baz"],
  });
  await assertTable("pivot colname1 by colname2", THREE, {
    colname1: ["foo"],
    bar: [2],
    bar2: [1],
  });
  await assertTable("pivot colname1 by colname2 show colname3", THREE, {
    colname1: ["foo"],
    bar: ["baz////baz2"],
    bar2: ["baz3"],
  });
  const files = { s: "source_id,age\nS1,30\n", l: "link,source_id\n1,S2\n2,S1\n" };
  for (const line of ["join sources", "join table=sources"]) {
    await assertTable(`load s\nstore sources\nload l\n${line}`, files, {
      link: [1, 2],
      source_id: ["S2", "S1"],
      age: [null, 30],
    });
  }
});

Deno.test("filter", async () => {
  const ids = (line, expected) =>
    assertTable(`${line}\nselect 1`, TEXTS, { statement_id: expected });
  await ids('filter text contains "first text" OR "second text"', ["A_1", "A_2"]);
  await ids("filter statement_id is a_1 OR B_2", ["A_1", "B_2"]);
  await ids("filter statement_id=B_1", ["B_1"]);
  await ids("filter text contains_not foo NOR text", ["B_2"]);
  await ids("filter 2-3", ["A_2", "B_1"]);
  await ids("filter 3", ["B_1"]);
  await ids("filter random 4", ["A_1", "A_2", "B_1", "B_2"]);
  const counts = (line, expected) =>
    assertTable(`${line}\nselect 2`, LINKS, { source_count: expected });
  await counts("filter source_count==link_count", [1]);
  await counts("filter link_count<=(source_count+1)", [1, 2]);
  await counts("filter link_count more 1", [1, 2]);
  await counts("filter link_count less 3 OR source_count>1", [1, 2]);
  await counts('filter contains(as_character(source_count),"2")', [2]);
  await assertTable("filter v>1", "v\n2\nmany\n1\n", { v: ["2"] });
});

Deno.test("reckon, across rows", () =>
  assertColumns(LINKS, [
    ["reckon label_length = length(from_label)", [6, 12, 6]],
    ["reckon max_row = max(row_number)", 3],
    ["reckon avg_length = mean(label_length)", 8],
    ["reckon total_rows = count(row_number)", 3],
    ["reckon unique = count_unique(from_label)", 2],
    ["reckon lister = list(from_label)", "Income, Farm animals, Income"],
    ["reckon spread = spread(from_label)", "Income, Farm animals"],
    ["reckon baseline = baseline(from_label)", '[["Farm animals",1],["Income",2]]'],
    ["reckon total = sum(link_count) + source_count", [8, 8, 9]],
    ["reckon least = min(link_count)", 1],
    ["reckon middle = median(link_count)", 3],
    ["reckon head = first(source_count)", 1],
    ["reckon tail = last(source_count)", 2],
    ["reckon long = lines(from_label)", "Income\n\nFarm animals\n\nIncome"],
    ["reckon once = list_unique(link_count)", "1, 3"],
    ["reckon row_num = row_number", [1, 2, 3]],
    ["reckon nrow = tally", 3],
    ["calculate bonus = mean(label_length) * 0.1", 0.8],
    ["calculate ratio = count(from_label) / max(source_count)", 1.5],
    ["calculate z = mean(label_length) y = z + 100 w = max(y)", 8],
    ["calculate check = w", 108],
  ]));

Deno.test("reckon, on numbers", () =>
  assertColumns(LINKS, [
    ["reckon double = row_number * 2", [2, 4, 6]],
    ["reckon square = row_number ** 2", [1, 4, 9]],
    ["reckon half = row_number / 2", [0.5, 1, 1.5]],
    ["reckon multi = (double+square)/(row_number*2)", [1.5, 2, 2.5]],
    ["reckon log_value = log(row_number)", [1, 2, 3].map(Math.log)],
    ["reckon log10_value = log10(row_number) # Base-10 logarithm", [1, 2, 3].map(Math.log10)],
    ["reckon sqrt_value = sqrt(row_number)", [1, 2, 3].map(Math.sqrt)],
    ["reckon cube_root = row_number ** (1/3)", [1, 2, 3].map(Math.cbrt)],
    ["reckon power = pow(row_number, 3)", [1, 8, 27]],
    ["reckon rounded = round(row_number / 3, 2)", [0.33, 0.67, 1]],
    ["reckon floor_value = floor(row_number / 3)", [0, 0, 1]],
    ["reckon ceil_value = ceil(row_number / 3)", 1],
    ["reckon absolute = abs(row_number - 3)", [2, 1, 0]],
    ["reckon sine = sin(row_number)", [1, 2, 3].map(Math.sin)],
    ["reckon cosine = cos(row_number)", [1, 2, 3].map(Math.cos)],
    ["reckon tangent = tan(row_number)", [1, 2, 3].map(Math.tan)],
    ["reckon is_even = (row_number % 2) == 0", [false, true, false]],
    ["reckon right = 100 >> 2", 25],
    ["reckon left = 100 << 2", 400],
    ["reckon as_string = as_character(row_number)", ["1", "2", "3"]],
    ["reckon numeric_length = as_numeric(length(from_label))", [6, 12, 6]],
    ['reckon size = row_number < 2 ~ "Small", row_number < 3 ~ "Medium", else "Large"', [
      "Small",
      "Medium",
      "Large",
    ]],
    ['reckon part = row_number < 2 ~ "Small", row_number < 3 ~ "Medium"', [
      "Small",
      "Medium",
      null,
    ]],
    ['reckon link_count = link_count < 2 ~ "Small"', ["Small", "3", "3"]],
  ]));

Deno.test("reckon, on texts, dates and conditions", () =>
  assertColumns("from_label,other,when\nIncome 12,income 12,25.03.2024 10:30\nFarm,a,x\n", [
    ["reckon upper_label = upper(from_label)", ["INCOME 12", "FARM"]],
    ['reckon contains_a = contains(from_label, "a")', [false, true]],
    ['reckon starts_with_t = startswith(from_label, "F")', [false, true]],
    ['reckon has_pattern = contains(from_label, "e.1", regex=True)', [true, false]],
    ['reckon match = match(from_label, "F.*")', [null, "Farm"]],
    ['reckon letters_only = match(from_label, "[a-zA-Z]+") # Extract only letters', [
      "Income",
      "Farm",
    ]],
    ['reckon numbers_only = match(from_label, "\\\\d+")', ["12", null]],
    ['reckon replaced = replace(from_label, "a", "X")', ["Income 12", "FXrm"]],
    ['calculate dynamic = replace("a Farm", other, from_label)', ["a Farm", "Farm FFarmrm"]],
    [
      'calculate col = replace("to Birminhgam", "Birmingham", "Birmingham", fuzzy=0.5)',
      "to Birmingham",
    ],
    ["reckon without_first = substring(from_label, 1)", ["ncome 12", "arm"]],
    ["calculate prefix = substring(from_label,1,2)", ["nc", "ar"]],
    ["reckon complex = upper(substring(other, 0, 1)) + lower(substring(other, 1))", [
      "Income 12",
      "A",
    ]],
    ['reckon is_special = length(from_label) > 5 and contains(from_label, "I")', [true, false]],
    ['reckon not_match = from_label != "Farm"', [true, false]],
    ["reckon is_medium2 = row_number >= 5 or is_special", [true, false]],
    ['reckon doesnt_contain = not contains(from_label, "test")', true],
    ["calculate asdf = is_special OR contains_a", true],
    ["calculate both = is_special AND row_number", [true, false]],
    ["calculate same = from_label is other", [true, false]],
    ["calculate exactly = from_label == other", false],
    ["calculate different = from_label is not other", [false, true]],
    ["calculate more = row_number more 1", [false, true]],
    ["calculate less = row_number less 2", [true, false]],
    ["calculate contains = from_label contains other", true],
    ['calculate not_contains = from_label does not contain "e 12"', [false, true]],
    ['calculate spam = "spam" in "my breakfast"', false],
    ['calculate section = "John Smith"', "John Smith"],
    ['calculate path = union("prefix_", row_number, "_", other)', [
      "prefix_1_income 12",
      "prefix_2_a",
    ]],
    ["calculate day = as_date(when)", ["2024-03-25", null]],
    ["calculate moment = as_datetime(when)", ["2024-03-25T10:30:00Z", null]],
  ]));

// The p-values in the next two tests are SciPy 1.17's: pearsonr, chi2_contingency and chi2.sf.
Deno.test("correlation gives three columns", async () => {
  const data = "x,y\n1,2\n2,1\n3,4\n4,3\n5,7\n6,\n";
  const figures = {
    corr_coefficient: 0.824163383692134,
    corr_sd: 0.3269835454479487,
    corr_p: 0.08613863131395952,
  };
  const rows = await (await run("reckon corr = correlation(x,y)", data)).rows();
  assertRowsClose(rows.slice(0, 1), [{ ...figures, x: 1, y: 2 }]);
  assertRowsClose(await (await run("summarise corr = correlation(x,y)", data)).rows(), [figures]);
});

Deno.test("differences marks the categories that stand out", async () => {
  const rows = [[18, "S1"], [10, "S2"], [2, "S3"]].map(([yes, source]) =>
    `yes,${source}\n`.repeat(yes) + `no,${source}\n`.repeat(20 - yes)
  );
  const data = `said,source_id\n${rows.join("")}`;
  const firstOf = async (script) => (await (await run(script, data)).rows())[0];
  const isNear = (given, expected) => assert.ok(Math.abs(given / expected - 1) < 1e-9, given);
  const { p, ...grouped } = await firstOf("group by said :: calculate differences");
  isNear(p, 2.7607725720371974e-6);
  assert.deepEqual(grouped, {
    differences_label: "30 :: S1: 2, S3: 18",
    S1_difference: 2,
    S2_difference: null,
    S3_difference: 18,
    said: "no",
    source_id: "S1",
  });
  const start = "reckon baseline = baseline(source_id)\nfilter said is yes\n";
  const ordinal = await firstOf(
    `${start}reckon differences sig=0.01 column=source_id type=ordinal arrows=true baseline=true`,
  );
  isNear(ordinal.p, 4.200393976022003e-7);
  assert.equal(ordinal.differences_label, "30 :: S1: ↗ 18 (20), S3: ↘ 2 (20)");
  assert.equal((await firstOf(`${start}reckon differences proportions=true`)).S1_difference, 1.8);
  assert.equal((await firstOf(`${start}reckon differences sig=1e-6`)).differences_label, "30");
  await assertFails("reckon differences", data, /no baseline of "source_id"/);
  assert.equal((await firstOf("calculate differences = 1 - 3")).differences, -2);
});

Deno.test("summarise, group by and group", async () => {
  const data = "category,value,distinct,values\nb,1,x,p\na,2,x,q\nb,4,y,r\n";
  const category = ["a", "b"];
  await assertTable("group by category :: summarise rows=len, value=mean", data, {
    category,
    rows: [1, 2],
    value: [2, 2.5],
  });
  await assertTable("group 1 :: summarise distinct=count_unique, values=list", data, {
    category,
    distinct: [1, 2],
    values: ["q", "p, r"],
  });
  await assertTable(
    "group by category :: summarise foo=len, value=sum, everything=count_unique",
    data,
    {
      category,
      foo: [1, 2],
      value: [2, 5],
      distinct: [1, 2],
      values: [1, 2],
    },
  );
  await assertTable("group by category :: select value", data, {
    category: ["a", "b", "b"],
    value: [2, 1, 4],
  });
});

Deno.test("groupify and ungroupify", async () => {
  const files = { z: "z\n1\n", r: "r\n2\n", f: "f\n3\n" };
  const start = "load z\nstore baz\nload r\nstore bar\nload f\n";
  await assertTable(`${start}print\ngroupify bar baz`, files, {
    group: ["(current)", "bar", "baz"],
    f: [3, null, null],
    r: [null, 2, null],
    z: [null, null, 1],
  });
  await assertTable(`${start}groupify(bar,baz)\nungroupify 2 # returns baz`, files, { z: [1] });
});

Deno.test("repeat", async () => {
  const data = `n\n${[1, 2, 3, 4, 5, 6, 7, 8, 9].join("\n")}\n`;
  await assertTable("repeat :: filter ((1-3 4-6 7-9))", data, {
    filter_repeat: ["1-3", "4-6", "7-9"].flatMap((value) => [value, value, value]),
    n: [1, 2, 3, 4, 5, 6, 7, 8, 9],
  });
  await assertTable('repeat :: (("filter 1-2" "filter 4"))\nrepeat :: filter ((3 1))', data, {
    filter_repeat_1: ["3", "1"],
    filter_repeat: ["filter 4", "filter 1-2"],
    n: [4, 1],
  });
});

Deno.test("chunk by size joins short texts, leaves fitting ones, and cuts long ones", async () => {
  const long = "One sentence stands here. Another one follows it.\n\nAnd then a third, which ends.";
  const data = "statement_id,colname,link_count,text\n" +
    'A_1,"foo,bar",1,blah blah\nA_2,"bar,baz",2,we had probs\n' +
    `B_1,x,3,This one fits as it is.\nC_1,y,4,"${long}"\n`;
  await assertTable("chunk 26", data, {
    statement_id: ["A_1,A_2", "B_1", "C_1", "C_1", "C_1"],
    colname: ["foo,bar,baz", "x", "y", "y", "y"],
    link_count: [3, 3, 4, 4, 4],
    text: [
      "((statement_id A_1:)) blah blah\n((statement_id A_2:)) we had probs",
      "This one fits as it is.",
      "One sentence stands here.",
      "Another one follows it.",
      "And then a third, which ends.",
    ],
  });
  await assertTable("chunk", "text\na\nb\n", {
    text: ["((chunk_number: 1)) a\n((chunk_number: 2)) b"],
  });
});

Deno.test("chunk by a column, with keywords and new columns", async () => {
  const data = "g,n,text\na,1,p\nb,5,r\na,3,q\na,3,p\n";
  const chunks = (line, n, text, added = {}) =>
    assertTable(line, data, { ...added, g: ["a", "b"], n, text });
  await chunks("chunk index=n by g", ["1,3", "5"], ["((n 1:)) p\n((n 3:)) q\n((n 3:)) p", "r"]);
  await chunks("chunk by g list unique", ["1,3", "5"], ["p,q", "r"]);
  await chunks("chunk by g last", [3, 5], ["p", "r"]);
  await chunks("chunk by g max", [3, 5], ["q", "r"]);
  await chunks("chunk by g sum", [7, 5], [null, null]);
  await chunks("chunk by g median", [3, 5], [null, null]);
  await chunks("chunk by g count", [2, 1], [2, 1]);
  await chunks("chunk by g spread", ["1, 3", "5"], ["p, q", "r"]);
  await chunks("chunk by g total=sum(n) loud=upper(text) first", [1, 5], ["p", "r"], {
    total: [7, 5],
    loud: ["P,Q", "R"],
  });
});

Deno.test("tabulate, print and append", async () => {
  await assertTable("filter 1\ntabulate", THREE, {
    text: ["**colname1**: foo\n\n**colname2**: bar\n\n**colname3**: baz"],
  });
  await assertTable("filter 4\ntabulate", TEXTS, {
    statement_id: ["B_2"],
    text: ["**text**: baz"],
  });
  await assertNames("tabulate keep j 1-3 5 7", TEN, [..."jabceg", "text"]);
  assert.equal(
    await textOf("select colname1 colname2 colname3\nprint", THREE),
    "colname1: foo, colname2: bar, colname3: baz\ncolname1: foo, colname2: bar, colname3: baz2\n" +
      "colname1: foo, colname2: bar2, colname3: baz3",
  );
  assert.equal(
    await textOf("print headings=2", "colname1,colname2,colname3,colname4\nfoo,bar,baz,bat\n"),
    "# foo\n\n## bar\n\ncolname3: baz, colname4: bat",
  );
  assert.equal(
    await textOf(
      'print template="# {col2}\\nblah {col1}"',
      "col1,col2\nval1a,val2a\nval1b,val2b\n",
    ),
    "# val2a\nblah val1a\n\n# val2b\nblah val1b",
  );
  assert.equal(
    await textOf("print lots of text\nstore flk\nappend flk", {}),
    "# Part 1\n\nlots of text\n\n# flk\n\nlots of text",
  );
  const script =
    "filter 1\nstore lkss\nselect 1\nprint\nstore printfactors\nunstore lkss\nprint\n" +
    "append name1=printfactors name2=Some name";
  assert.equal(
    await textOf(script, "a,b\n1,2\n"),
    "# Some name\n\na: 1, b: 2\n\n# printfactors\n\na: 1",
  );
});
