import assert from "node:assert/strict";
import * as fc from "fast-check";
import { numberEdges } from "../../functions/commands/views/charts/bins.ts";
import { CHART_TYPES } from "../../functions/commands/views/charts/plot.ts";
import { draw } from "../../functions/drawing/draw.ts";
import { holds } from "../support/drafts.ts";
import { assertFails, run, sharedSite } from "../support/scripts.ts";

const lines = (count, line) => Array.from({ length: count }, (_, row) => line(row)).join("\n");
const SMALL = "g,v,k\na,1,p\nb,2,p\nc,4,p\na,3,q\n,5,q\n";

async function chartOf(outcome, hash) {
  const { spec, data } = await outcome.artifact(hash);
  const rows = await (await sharedSite()).owner.rows(data);
  const column = (name) => rows.map((row) => row[name]);
  return { spec, rows, column, svg: () => draw({ spec, rows, width: 360 }) };
}

async function chart(script, files = SMALL) {
  const outcome = await run(script, files);
  return { ...await chartOf(outcome), said: outcome.messages.join(" ") };
}

/** The labels of the marks that were drawn, which are their tooltips. */
const marksIn = (svg, role) =>
  Array.from(
    svg.matchAll(new RegExp(`aria-label="([^"]*)"[^>]*aria-roledescription="${role}"`, "g")),
    (match) => match[1],
  );

Deno.test("every type is drawn, also from no rows and under hostile names", async () => {
  const data = `"a\\""b.c]'",n\\,'datum'\n1,2,x\n2,3,y\n4,1,x\n`;
  const charts = CHART_TYPES.map((type) =>
    `chart type=${type} x=\`a\\\\"b.c]'\` y=n\\ colour="'datum'"`
  );
  const fromNone = charts.filter((line) => !line.includes("radar"));
  const outcome = await run([...charts, "filter 9", ...fromNone].join("\n"), data);
  assert.equal(outcome.error, undefined);
  for (const { command, output, line } of outcome.cells) {
    if (command === "chart") {
      const { svg, rows } = await chartOf(outcome, output);
      assert.equal(rows.length > 0, line <= charts.length + 1, `line ${line}`);
      assert.doesNotMatch(await svg(), / (?:d|transform|width|height)="[^"]*NaN/, `line ${line}`);
    }
  }
});

Deno.test("bars sum, count or aggregate their rows, and missing is a category", async () => {
  const summed = await chart("chart");
  assert.deepEqual(marksIn(await summed.svg(), "bar"), [
    "g: (missing); v: 5",
    "g: a; v: 4",
    "g: b; v: 2",
    "g: c; v: 4",
  ]);
  assert.match(summed.said, /Each bar is the sum of its rows: 5 rows in 4 bars/);
  assert.deepEqual((await chart("chart x=k")).rows, [{ x: "p", y: 3 }, { x: "q", y: 2 }]);
  assert.deepEqual((await chart("chart x=k y=v aggregate=max")).column("y"), [4, 5]);
  await assertFails("chart x=g y=k aggregate=mean", SMALL, /"k" is text, but a mean needs numbers/);
  assert.deepEqual((await chart("chart x=v y=k")).rows, [{ y: "p", x: 7 }, { y: "q", x: 8 }]);
});

Deno.test("options take a column or a value, and a column of the option's name", async () => {
  const data = "x,y,size,label,tooltip,kind\n1,2,3,A,hello,p\n2,1,4,B,there,p\n";
  const implied = await chart("chart type=point", data);
  assert.deepEqual(implied.rows[0], { x: 1, y: 2, size: 3, label: "A", tooltip: "hello" });
  assert.deepEqual(marksIn(await implied.svg(), "point"), ["tooltip: hello", "tooltip: there"]);
  const direct = await chart("chart type=point colour=tomato size=50 label=hi", data);
  assert.match(await direct.svg(), /fill="tomato".*>hi</s);
  const line = await (await chart("chart type=line subgroup=kind", data)).svg();
  assert.deepEqual([line.includes(">A<"), line.includes(">B<")], [false, true]);
  assert.equal((await chart("chart type=line fill=kind", data)).spec.layer[0].mark.type, "area");
  assert.equal("size" in (await chart("chart", data)).rows[0], false);
  await assertFails("chart fill=knd", data, /Did you mean "kind"/);
});

Deno.test("a histogram has round bins that hold their lower edge", async () => {
  const { rows, said } = await chart(
    "chart type=histogram bins=4",
    'v\n0.1\n0.3\n0.3\n0.45\n""\n0.2\n',
  );
  assert.deepEqual(rows.map(Object.values), [[0.1, 0.2, 1], [0.2, 0.3, 1], [0.3, 0.4, 2], [
    0.4,
    0.5,
    1,
  ]]);
  assert.match(said, /Not drawn: 1 row.*Counted 5 rows in 4 bins/);
  const dated = await chart(
    "chart type=histogram bins=4",
    "d\n2023-12-31\n2024-01-01\n2024-09-30\n",
  );
  assert.deepEqual(dated.rows.map(Object.values), [
    ["2023-10-01", "2024-01-01", 1],
    ["2024-01-01", "2024-04-01", 1],
    ["2024-07-01", "2024-10-01", 1],
  ]);
});

Deno.test("bins cover any range, in about as many steps as were asked for", () => {
  const value = fc.double({ min: -1e300, max: 1e300, noNaN: true });
  return holds(
    fc.property(value, value, fc.integer({ min: 1, max: 500 }), (one, other, bins) => {
      const [least, most] = [Math.min(one, other), Math.max(one, other)];
      const edges = numberEdges(least, most, bins);
      assert.ok(edges[0] <= least && edges.at(-1) > most && edges.length <= bins + 3);
      assert.ok(edges.every((edge, at) => at === 0 || edge > edges[at - 1]));
    }),
    500,
  );
});

Deno.test("a box has quartiles, whiskers and outliers; a cdf has a step a value", async () => {
  const data = "v\n1\n2\n3\n4\n4\n5\n6\n7\n30\n";
  const none = { low: null, p25: null, median: null, p75: null, high: null, rows: null };
  assert.deepEqual((await chart("chart type=box", data)).rows, [
    { low: 1, p25: 3, median: 4, p75: 6, high: 7, rows: 9, outlier: null },
    { ...none, outlier: 30 },
  ]);
  const { rows } = await chart("chart type=cdf", "v\n3\n1\n1\n2\n");
  assert.deepEqual(rows.map(Object.values), [[1, 0], [1, 0.5], [2, 0.75], [3, 1]]);
  await assertFails("chart type=box y=g", SMALL, /"g" is text, but a box plot needs numbers/);
});

Deno.test("a pie joins its smallest slices, and a radar puts its spokes clockwise", async () => {
  const pie = await chart("chart type=pie", `g,v\n${lines(12, (row) => `s${row},${row + 1}`)}\n`);
  assert.deepEqual(pie.column("y"), [12, 11, 10, 9, 8, 7, 6, 5, 4, 6]);
  assert.equal(pie.rows[9].x, "(3 others)");
  await assertFails("chart type=pie", "g,v\na,-1\n", /cannot show "a", which is below zero/);
  const radar = await chart("chart type=radar", "g,v\nn,10\ne,5\ns,10\nw,2\n");
  const at = ({ x, across, down }) =>
    `${x} ${Math.round(across * 10) + 0} ${Math.round(down * 10) + 0}`;
  assert.deepEqual(radar.rows.map(at), ["e 5 0", "n 0 -10", "s 0 10", "w -2 0"]);
  await assertFails("chart type=radar x=k y=v", SMALL, /2 values, but a radar chart has from 3/);
});

Deno.test("a map finds its columns, brings its outline, and leaves out impossible places", async () => {
  const { rows, spec, said, svg } = await chart(
    "chart type=map",
    "name,Lat,Lon\nOslo,59.9,10.7\nRome,41.9,12.5\nNowhere,123,0\n",
  );
  assert.deepEqual(rows, [{ x: 10.7, y: 59.9 }, { x: 12.5, y: 41.9 }]);
  assert.match(said, /Not drawn: 1 row/);
  assert.doesNotMatch(JSON.stringify(spec), /url|http/);
  assert.ok((await svg()).match(/<path/g).length > 20);
});

Deno.test("a large table is aggregated or sampled, and the chart says which", async () => {
  const count = 70_000;
  const row = (at) => `${at},${at === 12_345 ? 999 : at % 10},c${at % 7_000},${at % 80}`;
  const sum = (count / 10) * 45 - 5 + 999;
  const total = (name) => ({ column }) => column(name).reduce((all, value) => all + value, 0);
  const spec =
    '{"mark":"bar","encoding":{"x":{"field":"lat"},"y":{"field":"v","aggregate":"sum"}}}';
  const expected = [
    ["type=bar", /Took the sum of 70,000 rows in \d+ bins/, total("y"), sum],
    ["type=bar x=c y=v", /largest 50 bars of 7,000/, ({ rows }) => rows[0], {
      y: "c5345",
      x: 1044,
    }],
    ["type=line", /lowest and the highest/, ({ column }) => Math.max(...column("y")), 999],
    ["type=area", /as the means of 1,000 parts/, (one) => Math.round(total("y")(one) * 70), sum],
    ["type=point", /random sample: 5,000 rows of 70,000/, ({ rows }) => rows.length, 5_000],
    ["type=histogram", /Counted 70,000 rows/, total("y"), count],
    ["type=box y=v", /Summarised 70,000 rows/, ({ column }) => column("outlier"), [null, 999]],
    ["type=pie x=c y=v", /sum of its rows/, total("y"), sum],
    ["type=cdf", /in 1,000 steps/, ({ rows }) => rows.at(-1), { x: count - 1, y: 1 }],
    ["type=radar x=v y=lat", /sum of its rows/, ({ rows }) => rows.length, 11],
    ["type=map x=lat y=lat", /random sample/, ({ rows }) => rows.length, 5_000],
    [`spec='${spec}'`, /Aggregated 70,000 rows into 80/, total("sum"), sum],
  ];
  const script = expected.map(([options]) => `chart ${options}`).join("\n");
  const outcome = await run(script, `t,v,c,lat\n${lines(count, row)}\n`);
  for (const [at, [options, message, measure, value]] of expected.entries()) {
    const { output, messages } = outcome.cells[at + 1];
    const drawn = await chartOf(outcome, output);
    assert.match(messages.map(({ text }) => text).join(" "), message, options);
    assert.deepEqual(measure(drawn), value, options);
    assert.ok(drawn.rows.length <= 5_000, options);
  }
});

Deno.test("a raw spec draws the columns that it names", async () => {
  const spec = '{"$schema": "https://example.com/v6.json", "usermeta": {}, "mark": "bar",\n' +
    '"encoding": {"x": {"field": "k"}, "y": {"field": "v", "aggregate": "sum"}}}';
  const fenced = await chart(`\`\`\`vega-lite\n${spec}\n\`\`\``, SMALL.replace("g,", "unused,"));
  assert.deepEqual(Object.keys(fenced.spec), ["encoding", "mark"]);
  assert.deepEqual(Object.keys(fenced.rows[0]), ["v", "k"]);
  assert.deepEqual(marksIn(await fenced.svg(), "bar"), ["k: p; Sum of v: 7", "k: q; Sum of v: 8"]);
  assert.deepEqual((await chart(`chart spec='${spec.replace("\n", "\n  ")}'`)).spec, fenced.spec);
});

Deno.test("a raw spec that would load anything, or cannot be drawn, is refused", async () => {
  const refusals = {
    '{"mark": "bar", "data": {"url": "a.csv"}}': /may not load or link/,
    '{"layer": [{"mark": "bar", "data": {"\\\\u0075rl": "a.csv"}}]}': /has "url"/,
    '{"mark": "image", "encoding": {"url": {"field": "g"}}}': /has "url"/,
    '{"mark": {"type": "bar", "href": "a"}}': /has "href"/,
    '{"mark": "bar", "data": {"values": []}}': /"data" of its own/,
    '{"mark": "bar",}': /not JSON/,
    '{"mark": "bra"}': /Vega-Lite cannot draw this/,
    "{}": /Vega-Lite cannot draw this: Make sure/,
    "3": /A spec is an object/,
    '{"mark": "bar", "encoding": {"x": {"field": "vv"}}}': /no column "vv"/,
  };
  const script = Object.keys(refusals).map((spec) => `chart spec='${spec}'`).join("\n");
  const { cells } = await run(script, SMALL);
  Object.values(refusals).forEach((pattern, at) => assert.match(cells[at + 1].error, pattern));
  await assertFails(`chart x=g spec='{"mark": "bar"}'`, SMALL, /only title= can go with it/);
});
