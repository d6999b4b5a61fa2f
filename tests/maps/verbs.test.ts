/** The verbs on links. Each expected table was worked out from the definitions. */
import assert from "node:assert/strict";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import { printInvocation } from "../../functions/script/invocation.ts";
import { parseCell } from "../../functions/script/parse.ts";
import { assertFails, assertTable, run } from "../support/scripts.ts";

/** `"A>B S1, B>C S2"` as CSV, with ids from 1. A third word is the sentiment. */
function linksOf(text) {
  const rows = text.split(", ").map((link, at) => {
    const [pair, source = "S", sentiment = ""] = link.split(" ");
    return [...pair.split(">"), at + 1, source, sentiment].join(",");
  });
  return `from_label,to_label,link_id,source_id,sentiment\n${rows.join("\n")}\n`;
}

async function idsAfter(script, links) {
  return (await (await run(script, linksOf(links))).rows()).map(({ link_id }) => link_id);
}

const THREE = "from_label,to_label,link_id,source_id\nA,B,1,S1\nA,B,2,S1\nA,C,3,S2\n";

Deno.test("recalculate adds bundles and counts, and keeps every row", async () => {
  const [from_label, to_label, link_id] = [["A", "A", "A"], ["B", "B", "C"], [1, 2, 3]];
  const source_id = ["S1", "S1", "S2"];
  const derived = {
    bundle: ["A >> B", "A >> B", "A >> C"],
    link_count: [2, 2, 1],
    source_count: [1, 1, 1],
  };
  await assertTable("recalculate", THREE, { from_label, to_label, link_id, source_id, ...derived });
  await assertTable(
    "calculate statement_id = link_id\nselect from_label to_label statement_id source_id\nrecalculate",
    THREE,
    { from_label, to_label, statement_id: link_id, source_id, link_id, ...derived },
  );
  const stale = "recalculate\nfilter 2-3\nselect -source_count\nrecalculate";
  const counts = "\nselect link_count source_count";
  await assertTable(stale + counts, THREE, { link_count: [1, 1], source_count: [1, 1] });
  await assertTable(`${stale} all_columns=false${counts}`, THREE, {
    link_count: [2, 1],
    source_count: [1, 1],
  });
  await assertFails("select 1-3\nrecalculate", THREE, /no source_id or statement_id/);
  await assertFails("select 2-4\nrecalculate", THREE, /no column "from_label", so it is not links/);
});

Deno.test("factors counts different ids, and makes up those that are lacking", async () => {
  await assertTable("factors", `${THREE}C,C,4,S3\n`, {
    label: ["A", "B", "C"],
    source_count: [2, 1, 2],
    link_count: [3, 2, 2],
    source_ids: ["S1, S2", "S1", "S2, S3"],
    link_ids: ["1, 2, 3", "1, 2", "3, 4"],
    statement_ids: ["1, 2, 3", "1, 2", "3, 4"],
  });
  await assertTable("factors", "Cause,Effect,statement_id\nb,a,x\nb,,x\nÄ,b,y\n", {
    label: ["a", "Ä", "b"],
    source_count: [1, 1, 2],
    link_count: [1, 1, 3],
    source_ids: ["x", "y", "x, y"],
    link_ids: ["1", "3", "1, 2, 3"],
    statement_ids: ["x", "y", "x, y"],
  });
  const counts = "factors\nselect source_count link_count";
  await assertTable(counts, 'from,to,link_id,source_id\nA,B,"a,b,c","S1, S2"\nA,C,d,S1\n', {
    source_count: [2, 2, 1],
    link_count: [4, 3, 1],
  });
  await assertTable(counts, 'from,to,source_id\nA,B,"North, upper"\n', {
    source_count: [1, 1],
    link_count: [1, 1],
  });
});

Deno.test("zoom shortens labels, and keeps counts true", async () => {
  const data = "from_label,to_label,source_id\nfoo;bar;baz,foo,S1\nfoo ; qux,foo; bar; baz,S2\n";
  const source_id = ["S1", "S2"];
  for (
    const [script, from_label, to_label] of [
      ["zoom", ["foo", "foo"], ["foo", "foo"]],
      ["zoom 2", ["foo;bar", "foo ; qux"], ["foo", "foo; bar"]],
      ["zoom 3", ["foo;bar;baz", "foo ; qux"], ["foo", "foo; bar; baz"]],
    ]
  ) {
    await assertTable(script, data, { from_label, to_label, source_id });
  }
  await assertTable("recalculate\nzoom\nselect bundle link_count source_count", data, {
    bundle: ["foo >> foo", "foo >> foo"],
    link_count: [2, 2],
    source_count: [2, 2],
  });
});

Deno.test("filter top keeps ties, and ranks by sources or by links", async () => {
  const links = "A>B 1, A>B 2, C>D 1, C>D 3, B>C 1, B>C 1, B>C 1, E>A 4";
  for (
    const [script, ids] of [
      ["filter top 1 links", [1, 2, 3, 4]],
      ["filter top 3 links type = source", [1, 2, 3, 4, 5, 6, 7, 8]],
      ["filter top 99 links", [1, 2, 3, 4, 5, 6, 7, 8]],
      ["filter top 1 links type = links", [5, 6, 7]],
      ["filter top 1 links type=link_count", [5, 6, 7]],
      ["filter top 1 factors", []],
      ["filter top 2 factors", [1, 2, 3, 4, 5, 6, 7]],
      ["filter top 2 factors type = links", [5, 6, 7]],
      ["repeat :: filter top ((1)) ((factors link))", [1, 2, 3, 4]],
      ["group by source_id :: filter top 1 links type=links", [5, 6, 7, 2, 4, 8]],
    ]
  ) {
    assert.deepEqual(await idsAfter(script, links), ids, script);
  }
  await assertTable(
    "repeat :: filter top ((1 2)) ((factors link))\nselect 1 2\ndistinct",
    linksOf(links),
    { filter_repeat_1: ["1", "2", "2"], filter_repeat_2: ["link", "factors", "link"] },
  );
  const stale = await run("recalculate\nfilter 2-8\nfilter top 1 links", linksOf(links));
  assert.deepEqual((await stale.rows()).map(({ link_id }) => link_id), [2, 3, 4]);
  assert.match(stale.messages[0], /source_count is used, though these rows count otherwise/);
  await assertTable("filter links link_count", linksOf(links), {
    from_label: ["A", "C", "E"],
    to_label: ["B", "D", "A"],
    link_count: [2, 2, 1],
  });
  for (const [bound, from_label] of [["less 2", ["E"]], ["more 2", ["B"]], ["> 2", ["B"]]]) {
    const script = `filter links link_count ${bound}\nselect from_label`;
    await assertTable(script, linksOf(links), { from_label });
  }
});

Deno.test("repeat tries filter top at several sizes, on factors and on links", async () => {
  // In this chain each bundle has a source fewer than the last, so n factors have n - 1 bundles.
  const chain = Array.from(
    { length: 13 },
    (_, at) => Array.from({ length: 13 - at }, (_, source) => `f${at}>f${at + 1} S${source}`),
  );
  await assertTable(
    "repeat :: filter top ((4 8 12)) ((factors link))\n" +
      "group by filter_repeat_1 filter_repeat_2 :: summarise bundles=count_unique(from_label)\nsort bundles",
    linksOf(chain.flat().join(", ")),
    {
      filter_repeat_1: ["4", "4", "8", "8", "12", "12"],
      filter_repeat_2: ["factors", "link", "factors", "link", "factors", "link"],
      bundles: [3, 4, 7, 8, 11, 12],
    },
  );
});

Deno.test("filter works out the bundles and counts that links lack, and does not keep them", async () => {
  const links = "A>B 1, A>B 2, B>C 1, B>C 1, B>C 2, C>D 2";
  for (
    const [script, ids] of [
      ["filter source_count==link_count", [1, 2, 6]],
      ["filter source_count<=(link_count-1)", [3, 4, 5]],
      ["filter Link_Count more 2", [3, 4, 5]],
      ["filter source_count is 1", [6]],
      ['filter bundle contains ">> b"', [1, 2]],
      ["group by source_id :: filter link_count > 1", [3, 4]],
      ["calculate link_count = link_id\nfilter link_count > 5", [6]],
      ["parameter link_count = 2\nfilter link_id == link_count", [2]],
    ]
  ) {
    assert.deepEqual(await idsAfter(script, links), ids, script);
  }
  await assertTable("select 1 2\nfilter link_count < 2", linksOf(links), {
    from_label: ["C"],
    to_label: ["D"],
  });
  await assertFails("select 1 2\nfilter source_count > 1", linksOf(links), /no column/);
  await assertFails("select 1\nfilter link_count > 1", linksOf(links), /no column/);
});

Deno.test("a column named top can still be filtered", async () => {
  for (const condition of ["top > 3", "top is 5", "top = 5", "top + 1 == 6"]) {
    await assertTable(`filter ${condition}`, "top\n1\n5\n", { top: [5] });
  }
  assert.throws(() => parseCell("filter top 3 lnks", SIGNATURES), /"lnks" is not one of the/);
});

Deno.test("trace goes on through a cycle that ends at its goal", async () => {
  await assertTable("select 1 2 4\ntrace from = A to = B", linksOf("A>B, B>C, C>B"), {
    from_label: ["A", "B", "C"],
    to_label: ["B", "C", "B"],
    source_id: ["S", "S", "S"],
    found_from: [true, false, false],
    found_to: [true, false, true],
  });
  assert.deepEqual(await idsAfter("trace from=A to=B steps=2", "A>B, B>C, C>B"), [1]);
});

Deno.test("a thread stays with one source, and a path need not", async () => {
  const links = "Rain>Crop 1, Crop>Cash 2, Crop>Food 1, Cash>Fees 2, Drain>Mud 3";
  for (
    const [script, ids] of [
      ["trace from=rain", [1, 3, 5]],
      ["trace from=Rain anywhere=false", [1, 3]],
      ["trace from=Rain anywhere=false type=paths", [1, 2, 3, 4]],
      ["trace to=fees", [2, 4]],
      ["trace from=rain to=fees", []],
      ["trace steps = 3 type=paths from = nothing at all, rain to = fees, mud", [1, 2, 4, 5]],
      ['parameter start = "cash"\ntrace from=start', [4]],
      ["focus anchors=cash", [2, 4]],
      ["focus anchors = cash, mud type=paths", [1, 2, 4, 5]],
      ["focus steps=1 anchors=crop type=paths", [1, 2, 3]],
    ]
  ) {
    assert.deepEqual(await idsAfter(script, links), ids, script);
  }
  const { messages } = await run("trace from=Rian anywhere=false steps=6", linksOf(links));
  assert.match(messages.join("|"), /more than 5.*\|No factor is "Rian". Did you mean "Rain"/);
  await assertFails("trace steps=2", linksOf(links), /needs from=, to= or both/);
  await assertFails("select 1 2\ntrace from=rain", linksOf(links), /no source_id.*type=paths/);
  const gaps = await run("trace from=A", "from,to,source_id\nA,B,\nB,C,\nA,,S\n");
  assert.deepEqual((await gaps.rows()).map(({ to }) => to), ["B"]);
  assert.equal(gaps.messages.length, 2);
});

Deno.test("simplify gives a row for each source with a path, loops included", async () => {
  await assertTable("simplify anchors=A", linksOf("A>A X"), {
    from_label: ["A"],
    to_label: ["A"],
    source_id: ["X"],
    sentiment: [null],
    path: ["A >> A"],
  });
  await assertTable("simplify steps = 2 anchors = A, B", linksOf("A>B X 1, B>A X -1"), {
    from_label: ["A", "A", "B", "B"],
    to_label: ["A", "B", "A", "B"],
    source_id: ["X", "X", "X", "X"],
    sentiment: [-1, 1, -1, 1],
    path: ["A >> B >> A", "A >> B", "B >> A", "B >> A >> B"],
  });
  const links = "A>m X -1, m>B X 1, A>B X 0, A>B X 0.5, n>B X -1, A>n Y 1, A>B Z";
  await assertTable(
    'calculate quote = union("q", link_id)\nfilter link_id != 3\nsimplify anchors=A, B type=paths',
    linksOf(links),
    {
      from_label: ["A", "A"],
      to_label: ["B", "B"],
      source_id: ["X", "Z"],
      sentiment: [0.5 / 3, null],
      path: ["A >> B", "A >> B"],
      quote: ["q4", "q7"],
    },
  );
  await assertTable("simplify anchors=A, B\nselect source_id sentiment", linksOf(links), {
    source_id: ["X", "Z"],
    sentiment: [0.5, null],
  });
});

Deno.test("relabel renames both ends, and can drop what has no match", async () => {
  const files = {
    "links.csv": "cause,effect\na,b\nb,c\n",
    "new.csv": "old_label,new_label,magnet_match,magnet_similarity,similarity\n" +
      "a,X,true,0.5,0.125\nb,Y,false,0.25,0.5\nb,Z,true,1,1\nc,,true,1,1\n",
  };
  const start = "load links.csv\nstore links\nstore footable\nload new.csv\n";
  const whole = {
    cause: ["X", "Y"],
    effect: ["Y", "c"],
    old_from_label: ["a", "b"],
    old_to_label: ["b", "c"],
    from_label_match: [true, false],
    to_label_match: [false, null],
    from_label_magnet_similarity: [0.5, 0.25],
    to_label_magnet_similarity: [0.25, null],
    total_magnet_similarity: [0.75, null],
    from_label_similarity: [0.125, 0.5],
    to_label_similarity: [0.5, null],
    total_similarity: [0.625, null],
  };
  const first = Object.entries(whole).map(([name, values]) => [name, values.slice(0, 1)]);
  const { messages } = await assertTable(`${start}relabel`, files, whole);
  assert.match(messages[0], /More than one new label is given for 1 factor, such as "b"/);
  await assertTable(`${start}relabel links=footable drop=false`, files, whole);
  await assertTable(`${start}relabel drop`, files, first);
  await assertTable(`${start}relabel drop links=footable`, files, first);
  await assertTable(`${start}relabel drop=true`, files, first);
  await assertFails(`${start}select 2\nrelabel`, files, /old_label/);
});

Deno.test("counts and searches inherit the doubts about their links", async () => {
  const data = "from_label,to_label,source_id\nA,B,S1\nA,B,S1\nC,D,\n";
  const caveatsOf = async (script) => (await run(`impute source_id\n${script}`, data)).caveats();
  assert.deepEqual(await caveatsOf("factors\nselect source_count"), [
    "source_count 3 imputed",
    "source_count 4 imputed",
  ]);
  assert.deepEqual(await caveatsOf("recalculate\nselect source_count"), ["source_count 3 imputed"]);
  assert.deepEqual(await caveatsOf("trace from=C\nselect to_label"), ["to_label 1 imputed"]);
});

Deno.test("lists of labels, and options without a value, are printed as they are read", () => {
  for (
    const [text, printed] of [
      [
        'trace steps = 4 from = foo, baz bar  ban, "a, b" to = access to water,',
        'trace from=foo, baz bar ban, "a, b" to=access to water',
      ],
      ["filter top 3 link type=link", "filter top 3 links type=links"],
      ["relabel drop", "relabel drop=true"],
      ["print highlights headings=2", "print headings=2 highlights=links"],
      ["print highlights of May", 'print "highlights of May"'],
    ]
  ) {
    const cell = parseCell(text, SIGNATURES);
    assert.equal(printInvocation(cell, SIGNATURES), printed);
    assert.deepEqual(parseCell(printed, SIGNATURES).args, cell.args);
  }
  assert.throws(() => parseCell("trace from= to=B", SIGNATURES), /Expected a label/);
  assert.throws(() => parseCell("focus steps=2", SIGNATURES), /the option anchors=/);
});
