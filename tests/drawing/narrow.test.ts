/** What is turned to fit a phone. The specs and graphs are those that the commands make. */
import assert from "node:assert/strict";
import { draw } from "../../functions/drawing/draw.ts";
import { layOut } from "../../functions/drawing/map-layout.ts";
import { layOutNarrow } from "../../functions/drawing/map-narrow.ts";
import { run, sharedSite } from "../support/scripts.ts";

const GENRES = ["Thriller/Suspense", "Concert/Performance", "Romantic Comedy", "Documentary"];
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

const countsOf = (names) => `name,n\n${names.map((name, at) => `${name},${at + 1}`).join("\n")}`;

async function drawn(script, csv, width = 360) {
  const { spec, data } = await (await run(script, csv)).artifact();
  const svg = await draw({ spec, rows: await (await sharedSite()).owner.rows(data), width });
  const paths = svg.matchAll(/"bar" d="M([^,]+),([^h]+)h([^v]+)v([^h]+)h/g);
  const bars = [...paths].map((path) => {
    const [x, y, width, height] = path.slice(1).map((figure) => Math.round(Number(figure)));
    return { x, y, width, height };
  });
  return { svg, bars, isSlanted: svg.includes("rotate(315)") };
}

Deno.test("bars with long names lie down on a phone, in order, with each name whole", async () => {
  const { svg, bars, isSlanted } = await drawn("chart", countsOf(GENRES));
  assert.equal(isSlanted, false);
  const texts = [...svg.matchAll(/>([^<]+)<\/text>/g)].map(([, text]) => text);
  assert.deepEqual(texts.filter((text) => GENRES.includes(text)), GENRES);
  assert.deepEqual(bars.map(({ x }) => x), [0, 0, 0, 0]);
  assert.deepEqual(bars.map(({ width }) => Math.round(width / bars[0].width)), [1, 2, 3, 4]);
  assert.deepEqual(bars, bars.toSorted((one, other) => one.y - other.y));
});

Deno.test("lying bars are stacked from the left, or side by side", async () => {
  const csv = `name,n,part\n${GENRES.map((name) => `${name},1,a\n${name},2,b`).join("\n")}`;
  const [first, second] = (await drawn("chart fill=part", csv)).bars;
  assert.deepEqual([first.x, second.x, second.y], [0, first.width, first.y]);
  const [upper, lower] = (await drawn("chart fill=part bar_position=dodge", csv)).bars;
  assert.deepEqual([upper.x, lower.x], [0, 0]);
  assert.ok(lower.y > upper.y);
});

Deno.test("lying bars leave room for their labels and legend, and shorten large ticks", async () => {
  const csv = `name,n\n${GENRES.map((name) => `${name},4000000000`).join("\n")}`;
  const plain = await drawn("chart", csv);
  assert.match(plain.svg, />4B</);
  const labelled = await drawn("chart label=n", csv);
  assert.ok(plain.bars[0].width - labelled.bars[0].width >= 70);
  const { svg } = await drawn("chart fill=name", csv);
  const [, fromBars] = /"Symbol legend [^>]*><g transform="translate\(([^,]+),/.exec(svg);
  assert.ok(Number(fromBars) < -50, "the legend starts under the names");
});

Deno.test("bars stay upright on a wide page, with short names, and in a user's spec", async () => {
  const spec = { mark: "bar", encoding: { x: { field: "name" }, y: { aggregate: "count" } } };
  const charts = [
    await drawn("chart", countsOf(GENRES), 520),
    await drawn("chart", countsOf(MONTHS)),
    await drawn(`chart spec='${JSON.stringify(spec)}'`, countsOf(GENRES)),
  ];
  assert.deepEqual(charts.map(({ bars }) => bars[1].x !== bars[0].x), [true, true, true]);
});

Deno.test("a map runs down a phone only if that shows it larger", async () => {
  const graphOf = async (links) => (await run("map", `from,to\n${links.join("\n")}`)).artifact();
  const chain = GENRES.slice(1).map((name, at) => `${GENRES[at]},${name}`);
  const { size, nodes } = await layOutNarrow(await graphOf(chain));
  assert.ok(size[0] < 356);
  assert.equal(new Set(nodes.map(({ centre }) => centre[0])).size, 1);
  for (const links of [["Rain,Crop"], MONTHS.map((month) => `Rain,${month}\n${month},Crop`)]) {
    const graph = await graphOf(links);
    assert.deepEqual(await layOutNarrow(graph), await layOut(graph));
  }
});
