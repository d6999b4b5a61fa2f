/** What `map` makes, and its exports. Colours were worked out from the CSS names. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { instance } from "@viz-js/viz";
import { DomUtils, parseDocument } from "htmlparser2";
import { GRAPH_LAYOUTS } from "../../functions/chain/artifacts.ts";
import { layOut } from "../../functions/drawing/map-layout.ts";
import { cliOn } from "../support/cli.ts";
import { folderWith, ROOT } from "../support/folders.ts";
import { assertFails, assertTable, run, sharedSite } from "../support/scripts.ts";

const LINKS = `from_label,to_label,link_id,source_id,sentiment,quote
Rain,Crop,1,S1,1,It rained
Crop,Cash,2,S1,-1,Little to sell
Rain,Crop,3,S1,1,And grew
Rain,Crop,4,S2,1,
Rain,Cash,5,S2,,No matter
`;

const [RED, GREY, BLUE] = ["#cd5c5c", "#d3d3d3", "#4682b4"];

const graphOf = async (script, data = LINKS) => (await run(script, data)).artifact();
const each = (parts, name) => parts.map((part) => part[name]);

Deno.test("a map has an arrow for each bundle, with its counts, sentiment and quotes", async () => {
  const { nodes, edges, legend, data } = await graphOf("map");
  assert.deepEqual(each(nodes, "lines"), [["Rain (2)"], ["Crop (2)"], ["Cash (2)"]]);
  assert.deepEqual(each(nodes, "fontSize"), [18, 18, 12]);
  // Three of Crop's four links lead to it.
  assert.deepEqual(each(nodes, "fill"), ["#ffffff", "#abdcc2", "#8fd0ae"]);
  assert.deepEqual(each(nodes, "border"), [undefined, BLUE, RED]);
  assert.deepEqual(edges, [
    { from: 0, to: 1, label: "3", width: 3, colour: GREY, head: BLUE, rows: 3 },
    { from: 1, to: 2, label: "1", width: 1, colour: GREY, head: RED, rows: 1 },
    { from: 0, to: 2, label: "1", width: 1, colour: GREY, head: GREY, rows: 1 },
  ]);
  assert.deepEqual(each(legend.at(-1).swatches, "colour"), [RED, GREY, BLUE]);
  const rows = await (await sharedSite()).owner.rows(data);
  assert.deepEqual(each(rows, "quote"), [
    "It rained",
    "And grew",
    null,
    "Little to sell",
    "No matter",
  ]);
  await assertTable("map\nselect link_id", LINKS, { link_id: [1, 2, 3, 4, 5] });
});

Deno.test("options and columns set labels, sizes and colours", async () => {
  for (
    const [script, parts, name, expected] of [
      ["map link_labels=source_count", "edges", "label", ["2", "1", "1"]],
      ["map link_labels=source_id", "edges", "label", ["S1, S2", "S1", "S2"]],
      ["calculate link_label = upper(to_label)\nmap", "edges", "label", ["CROP", "CASH", "CASH"]],
      ["calculate link_width = link_id\nmap", "edges", "width", [2.67, 2, 5]],
      ["select -sentiment\nmap", "edges", "head", Array(3).fill("#6fae8b")],
      ["map link_colour = aliceblue", "edges", "colour", Array(3).fill("#f0f8ff")],
      ["map link_colour = aliceblue", "edges", "head", [BLUE, RED, GREY]],
      ['map link_color="#EfE"', "edges", "colour", Array(3).fill("#eeffee")],
      ["map link_colour=#efefef", "edges", "colour", Array(3).fill("#efefef")],
      ["map factor_labels=link_count", "nodes", "lines", [["Rain (4)"], ["Crop (4)"], [
        "Cash (2)",
      ]]],
      ["select 1 2\nmap label_wrap=4", "nodes", "lines", [["Rain", "(2)"], ["Crop", "(2)"], [
        "Cash",
        "(2)",
      ]]],
      ["map factor_sizes=source_count", "nodes", "fontSize", [12, 12, 12]],
      ["map factor_font_colour = gray", "nodes", "ink", Array(3).fill("#808080")],
      [
        "filter 1-2\nmap factor_background_colour = aliceblue factor_background = degree",
        "nodes",
        "fill",
        ["#f8fcff", "#f0f8ff", "#f8fcff"],
      ],
      ["map factor_background=none factor_background_colour=navy", "nodes", "ink", [
        ...Array(3).fill("#ffffff"),
      ]],
      ["trace from=rain to=cash\nmap", "nodes", "border", ["#87cefa", undefined, "#ff00ff"]],
      [
        "store links\nfactors\ncalculate new_label = substring(label, 0, 1)\nrelabel\nmap",
        "nodes",
        "notes",
        [["4 links, 2 sources", "Made of: Rain"], ["5 links, 2 sources", "Made of: Crop, Cash"]],
      ],
    ]
  ) {
    assert.deepEqual(each((await graphOf(script))[parts], name), expected, script);
  }
  assert.deepEqual((await graphOf("map background_colour = aliceblue")).colours, {
    paper: "#f0f8ff",
    ink: "#22211f",
  });
  assert.equal((await graphOf("map background_colour=dimgray")).colours.ink, "#ffffff");
  assert.equal((await graphOf("map layout = twopie")).layout, "twopi");
  assert.equal((await graphOf("map type=interactive")).interactive, true);
  await assertFails("map link_colour=alicebleu", LINKS, /not a colour.*aliceblue/);
  await assert.rejects(run("map link_colour = #efefef", LINKS), /starts a comment.*in quotes/);
  await assertFails("map link_labels=nope", LINKS, /no column "nope"/);
  await assertFails("map node_sep=500", LINKS, /in inches/);
});

Deno.test("a map says what it left out, and may be empty, or one of several", async () => {
  const cut = await run("map max_arrows=1", `${LINKS}Rain,,6,S3,7,\n`);
  assert.deepEqual(each((await cut.artifact()).nodes, "label"), ["Rain", "Crop"]);
  assert.match(cut.messages.join("|"), /1 row without a cause.*\|Of 3 bundles, the 1 with the/);
  assert.deepEqual((await graphOf("filter link_id > 9\nmap")).edges, []);
  for (
    const [script, arrows] of [
      ["group by source_id :: map", [2, 2]],
      ["repeat :: filter top ((1 3)) links\ngroup by filter :: map", [1, 3]],
    ]
  ) {
    const { artifact } = await run(script, LINKS);
    const members = await Promise.all((await artifact()).members.map(({ hash }) => artifact(hash)));
    assert.deepEqual(members.map(({ edges }) => edges.length), arrows, script);
  }
});

Deno.test("ranks put factors on the far left, on the far right, and above each other", async () => {
  const data = "from,to\nA,Start *0\nA,B *3\nB *3,C\nC,D *3\nHealth behaviour *99,A\n";
  const graph = await graphOf("map", data);
  const { nodes } = await layOut(graph);
  const x = Object.fromEntries(graph.nodes.map(({ label }, at) => [label, nodes[at].centre[0]]));
  const { Start: first, "Health behaviour": last, ...others } = x;
  assert.ok(Object.values(others).every((place) => first < place && place < last), x);
  assert.equal(x.B, x.D);
  const bare = await graphOf("map", "from,to\nHealth behaviour 99,A\n");
  assert.deepEqual(each(bare.nodes, "rank"), [99, undefined]);
});

Deno.test("in every layout, boxes stay apart and each arrow ends at its effect", async () => {
  const graph = await graphOf("map", `${LINKS}Cash,Crop,6,S1,,\nCash,Cash,7,S1,,\n`);
  const gap = ([x, y], { centre, size }) =>
    Math.max(Math.abs(x - centre[0]) - size[0] / 2, Math.abs(y - centre[1]) - size[1] / 2);
  for (const layout of GRAPH_LAYOUTS) {
    const { nodes, edges } = await layOut({ ...graph, layout });
    for (const [at, { from, to }] of graph.edges.entries()) {
      assert.ok(Math.abs(gap(edges[at].tip, nodes[to])) < 10, `${layout}: the tip of ${at}`);
      assert.ok(Math.abs(gap(edges[at].curve[0], nodes[from])) < 10, `${layout}: start of ${at}`);
      assert.ok(from === to || gap(nodes[from].centre, nodes[to]) > 15, layout);
    }
    const [there, back] = [edges[1].label, edges[3].label];
    assert.ok(Math.hypot(there[0] - back[0], there[1] - back[1]) > 10, layout);
  }
});

Deno.test("where arrows cross, their labels stay apart", async () => {
  const pairs = [..."ABCDEF"].flatMap((from, at) =>
    [..."ABCDEF".slice(at + 1)].map((to) => `${from},${to}`)
  );
  const { edges } = await layOut(await graphOf("map layout=circo", `from,to\n${pairs.join("\n")}`));
  const labels = edges.map(({ label }) => label);
  const gaps = labels.flatMap(([x, y], at) =>
    labels.slice(at + 1).map((other) => Math.hypot(x - other[0], y - other[1]))
  );
  assert.ok(Math.min(...gaps) > 14, `${Math.min(...gaps)}`);
});

Deno.test("cairn run writes the last map as SVG or DOT, in which labels stay text", async () => {
  const labels = ['<script>"a"</script>', "R&amp;D \\N \\", "雨が降った"];
  const field = (text) => `"${text.replaceAll('"', '""')}"`;
  using folder = folderWith({
    "t.csv": `cause,effect\n${labels.map((label) => `${field(label)},End`).join("\n")}\n`,
    "w.cairn": "load t.csv\nchart\nmap label_wrap=40 factor_labels=none link_labels=none\nnrow",
    "chart.cairn": "load t.csv\nchart",
  });
  const { ok, call } = cliOn(folder.at("data"));
  const textsOf = (svg) =>
    DomUtils.getElementsByTagName("text", parseDocument(svg, { xmlMode: true }))
      .map(DomUtils.textContent);
  const names = [labels[0], "End", ...labels.slice(1)];
  await ok("run", folder.at("w.cairn"), "-o", folder.at("map.svg"));
  const texts = textsOf(folder.read("map.svg"));
  assert.deepEqual(texts.slice(0, 4), names);
  assert.ok(texts.includes("only an effect"));
  const dot = await ok("run", folder.at("w.cairn"), "--format", "dot");
  assert.deepEqual(textsOf((await instance()).renderString(dot, { format: "svg" })), names);
  const none = await call("run", folder.at("chart.cairn"), "-o", folder.at("map.dot"));
  assert.match(none.stderr, /no map to write as DOT/);

  const printed = await ok("run", join(ROOT, "examples/causal-map.cairn"));
  assert.match(printed, /\[4\] \*\*I sell them at the roadside on Saturdays\*\*/);
});
