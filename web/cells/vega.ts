/** Draws a chart from another user: expressions are interpreted, not compiled, and no URL loads. */
import { type Loader, parse, View } from "vega";
import { expressionInterpreter } from "vega-interpreter";
import { compile, type Config, type TopLevelSpec } from "vega-lite";
import type { JsonObject } from "../../functions/chain/canonical.ts";
import type { Row } from "../objects.ts";

const refuse = () => Promise.reject(new Error("A chart may not load anything."));
const NO_LOADER: Loader = { load: refuse, sanitize: refuse, http: refuse, file: refuse };

/** Colours are CSS variables, so that a chart follows the page from light to dark. */
const TEXT = "var(--quiet)";
const THEME: Config = {
  background: "transparent",
  font: "system-ui, sans-serif",
  view: { stroke: null },
  mark: { color: "var(--accent)" },
  text: { color: "var(--ink)" },
  title: { color: "var(--ink)", anchor: "start", fontSize: 15 },
  axis: {
    labelColor: TEXT,
    titleColor: TEXT,
    labelFontSize: 12,
    titleFontSize: 12,
    labelLimit: 110,
    labelOverlap: "greedy",
    gridColor: "var(--rule)",
    domainColor: "var(--rule)",
    tickColor: "var(--rule)",
  },
  legend: { orient: "bottom", labelColor: TEXT, titleColor: TEXT, labelFontSize: 12, columns: 4 },
};

export async function draw(
  element: HTMLElement,
  given: JsonObject,
  rows: Row[],
): Promise<() => void> {
  const widthNow = () => Math.max(200, element.clientWidth);
  const categories = new Set(rows.map((row) => row.x));
  const longest = Math.max(...[...categories].map((category) => String(category).length));
  const labelsFit = categories.size * (longest + 1) * 7 < widthNow() - 50;
  const spec = {
    ...given,
    usermeta: undefined,
    data: { values: rows.map((row) => ({ ...row })) },
    width: widthNow(),
    height: 280,
    autosize: { type: "fit-x", contains: "padding" },
  };
  const config = { ...THEME, axisXDiscrete: { labelAngle: labelsFit ? 0 : -45 } };
  // Vega-Lite checks the spec as it compiles it.
  const runtime = parse(compile(spec as unknown as TopLevelSpec, { config }).spec, {}, {
    ast: true,
  });
  const view = new View(runtime, {
    container: element,
    renderer: "svg",
    expr: expressionInterpreter,
    loader: NO_LOADER,
    hover: true,
  });
  await view.runAsync();
  const observer = new ResizeObserver(() => view.width(widthNow()).runAsync());
  observer.observe(element);
  return () => {
    observer.disconnect();
    view.finalize();
  };
}
