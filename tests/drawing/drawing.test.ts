import assert from "node:assert/strict";
import { draw } from "../../functions/drawing/draw.ts";
import { drawingProcess } from "../../functions/hosts/drawing-process.ts";

const quantity = (field) => ({ field, type: "quantitative" });
const drawing = (spec, rows = [{ n: 1 }]) => ({ spec, rows, width: 360 });
const POINT = { mark: "point", encoding: { x: quantity("n") } };

Deno.test("dates are drawn in UTC, whatever the host's zone", async () => {
  const x = { field: "at", type: "temporal", timeUnit: "yearmonthdate" };
  const tooltip = { field: "at", type: "temporal", format: "%d %H:%M" };
  const rows = [{ at: "2024-03-01T23:30:00Z" }];
  const svg = await draw(drawing({ mark: "point", encoding: { x, tooltip } }, rows));
  assert.match(svg, /aria-label="01 23:30"/);
  assert.match(svg, />Mar 01, 2024</);
});

Deno.test("a drawing is as wide as asked, and keeps its gradients", async () => {
  const rows = [{ n: 1 }, { n: 2 }];
  const svg = await draw(
    drawing({ mark: "point", encoding: { x: quantity("n"), color: quantity("n") } }, rows),
  );
  assert.match(svg, /^<svg [^>]*width="360"/);
  assert.ok(svg.includes(` id="${/fill="url\(#([^)]+)\)"/.exec(svg)[1]}"`));
});

Deno.test("a spec that is wrong says so", async () => {
  await assert.rejects(draw(drawing({ mark: "pie" })), /This chart cannot be drawn/);
  const transform = [{ calculate: "datum.n.a.b", as: "m" }];
  await assert.rejects(draw(drawing({ ...POINT, transform })), /This chart cannot be drawn/);
});

Deno.test("a spec that would never end is stopped, and the next chart is drawn", async () => {
  const drawApart = drawingProcess(3000);
  const endless = [{ filter: `test(regexp('^(a+)+$'), '${"a".repeat(60)}!')` }];
  await assert.rejects(drawApart(drawing({ ...POINT, transform: endless })), /too much time/);
  assert.match(await drawApart(drawing(POINT)), /aria-label="n: 1"/);
});

Deno.test("a long title is wrapped, not cut", async () => {
  const title = "Wind over four years in Seattle, as it was measured at the airport";
  const svg = await draw(drawing({ ...POINT, title }));
  const lines = [...svg.matchAll(/<tspan[^>]*>([^<]+)/g)].map(([, line]) => line);
  assert.ok(lines.length > 1);
  assert.equal(lines.join(" "), title);
});

Deno.test("two legends stand one above the other, so that they fit a phone", async () => {
  const rows = ["first", "second", "third"].map((name, n) => ({ n, a: name, b: name }));
  const encoding = { x: quantity("n"), color: { field: "a" }, shape: { field: "b" } };
  const svg = await draw(drawing({ mark: "point", encoding }, rows));
  const places = [
    ...svg.matchAll(/"Symbol legend [^>]*><g transform="translate\(([^,]+),([^)]+)\)/g),
  ];
  assert.equal(places.length, 2);
  assert.equal(places[0][1], places[1][1]);
  assert.notEqual(places[0][2], places[1][2]);
});
