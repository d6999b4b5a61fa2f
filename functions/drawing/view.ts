/**
 * A chart as a Vega view, for the server and the browser alike. The spec is another user's: its
 * expressions are interpreted, not compiled, and no URL loads.
 */
import * as vega from "vega";
import { expressionInterpreter } from "vega-interpreter";
import { compile, type TopLevelSpec } from "vega-lite";
import { isJsonObject, type Json, type JsonObject } from "../chain/canonical.ts";
import { confine } from "./confine.ts";
import { type Colours, NARROW_BELOW } from "./conventions.ts";
import { hasUprightBars, lyingBars } from "./lying-bars.ts";
import { stackedLegends, themeOf, TITLE_SIZE } from "./theme.ts";

export type Drawing = {
  readonly spec: JsonObject;
  readonly rows: readonly Readonly<Record<string, Json>>[];
  readonly width: number;
};

const HEIGHT = 260;
const LABEL_SIZE = 12;

/** In pixels. Names as short as "Jan" or "2024" read well aslant, and are often in order of time. */
const SHORT_NAME = 36;

const refuse = () => Promise.reject(new Error("A chart may not load anything."));
const NO_LOADER: vega.Loader = { load: refuse, sanitize: refuse, http: refuse, file: refuse };

/** The width of a letter, in ems, erring on the wide side. */
function emsOf(letter: string): number {
  if (letter >= "\u2e80") {
    return 1.05;
  }
  return /[ijlft.,:;'|!()\s]/.test(letter) ? 0.36 : /[mwMW%@]/.test(letter) ? 0.95 : 0.64;
}

function widthOf(text: string, size: number): number {
  return size * [...text].reduce((sum, letter) => sum + emsOf(letter), 0);
}

// A server has no fonts to measure, and Vega's own guess is so wide that it cuts short labels.
// Its types leave this hook out.
Object.assign(Reflect.get(vega, "textMetrics"), {
  width: ({ fontSize = 11 }, text: unknown) => widthOf(String(text ?? ""), Number(fontSize)),
});

/** Several plots side by side take their size from their parts. */
function isComposite(spec: JsonObject): boolean {
  const encoding = isJsonObject(spec.encoding) ? spec.encoding : {};
  return ["facet", "repeat", "concat", "hconcat", "vconcat"].some((name) => name in spec) ||
    ["facet", "row", "column"].some((name) => name in encoding);
}

/** Of the categories along the bottom: how wide the widest is, and whether all fit side by side. */
function namesOf({ spec, rows, width }: Drawing): { widest: number; fit: boolean } {
  const x = isJsonObject(spec.encoding) ? spec.encoding.x : undefined;
  const field = isJsonObject(x) ? String(x.field) : "x";
  const categories = [...new Set(rows.map((row) => String(row[field])))];
  const widest = categories.reduce((most, text) => Math.max(most, widthOf(text, LABEL_SIZE)), 0);
  return { widest, fit: categories.length * (widest + 4) < width - 60 };
}

/** On a phone, long names aslant are cut short, and leave little room for their bars. */
function turnedToFit(drawing: Drawing): Drawing {
  const { spec, rows, width } = drawing;
  if (width >= NARROW_BELOW || !hasUprightBars(spec)) {
    return drawing;
  }
  const { widest, fit } = namesOf(drawing);
  return fit || widest <= SHORT_NAME ? drawing : { ...drawing, spec: lyingBars(spec, rows, width) };
}

/** A long title goes on several lines: on one, it would squeeze the plot to make room. */
function titleOf({ spec: { title }, width }: Drawing): Json | undefined {
  if (typeof title !== "string") {
    return title;
  }
  const lines: string[] = [];
  for (const word of title.split(/\s+/)) {
    const longer = `${lines.at(-1)} ${word}`;
    const fits = lines.length > 0 && widthOf(longer, TITLE_SIZE) < width - 60;
    lines.push(fits ? `${lines.pop()} ${word}` : word);
  }
  return { text: lines, limit: width - 50 };
}

export function viewOf(given: Drawing, colours: Colours, options: vega.ViewOptions): vega.View {
  const drawing = turnedToFit(given);
  const { spec, rows, width } = drawing;
  const size = isComposite(spec)
    ? {}
    : { width, height: spec.height ?? HEIGHT, autosize: { type: "fit-x", contains: "padding" } };
  // Vega marks the rows that it is given, so it gets copies.
  const data = { values: rows.map((row) => ({ ...row })) };
  const whole = { ...spec, ...size, data, title: titleOf(drawing) };
  const axisXDiscrete = { labelAngle: namesOf(drawing).fit ? 0 : -45 };
  const config = { ...themeOf(colours, width), axisXDiscrete };
  // Vega-Lite checks the spec as it compiles it.
  const compiled = compile(whole as unknown as TopLevelSpec, { config, logger: vega.logger() });
  // A legend that started under lying bars, to the right of their names, would run off the edge.
  const legends = stackedLegends(drawing === given ? "start" : "end");
  const runtime = vega.parse(confine(compiled.spec), legends, { ast: true });
  return new vega.View(runtime, { ...options, expr: expressionInterpreter, loader: NO_LOADER });
}

/** Runs a view. Vega only logs what goes wrong, which would leave an empty chart unexplained. */
export async function runView(view: vega.View): Promise<void> {
  const faults: unknown[] = [];
  view.logger(vega.logger(vega.Error, undefined, (_method, _level, [fault]) => faults.push(fault)));
  await view.runAsync();
  if (faults.length > 0) {
    throw faults[0];
  }
}

/** What a mark says when it is pointed at. */
export function tooltipText(tooltip: unknown): string {
  return typeof tooltip === "object" && tooltip !== null
    ? Object.entries(tooltip).map(([name, value]) => `${name}: ${value}`).join("; ")
    : String(tooltip ?? "");
}
