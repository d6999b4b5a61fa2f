import { isJsonObject } from "../chain/canonical.ts";
import { ProblemError } from "../chain/problem.ts";
import { inertSvg } from "./inert-svg.ts";
import { LIGHT } from "./conventions.ts";
import { type Drawing, runView, tooltipText, viewOf } from "./view.ts";

const MOST_CHARACTERS = 8_000_000;

type Item = { items?: Item[]; tooltip?: unknown; description?: string; href?: string };

/** A mark's label is its tooltip, which a page can then show without Vega. */
function label(item: Item): void {
  item.href = undefined;
  if (item.tooltip) {
    item.description = tooltipText(item.tooltip);
  }
  item.items?.forEach(label);
}

function descriptionOf({ spec: { description, title } }: Drawing): string {
  const text = description ?? (isJsonObject(title) ? title.text : title) ?? "Chart";
  return String(text).replace(/["&<>]/g, (letter) => `&#${letter.charCodeAt(0)};`);
}

async function rendered(drawing: Drawing): Promise<string> {
  const view = viewOf(drawing, LIGHT, { renderer: "none" });
  try {
    await runView(view);
    label(Reflect.get(view.scenegraph(), "root"));
    return await view.toSVG();
  } finally {
    view.finalize();
  }
}

/** A chart as an SVG file that stands alone, in the light theme. */
export async function draw(drawing: Drawing): Promise<string> {
  const svg = await rendered(drawing).catch((error) => {
    const cause = String(error instanceof Error ? error.message : error).slice(0, 300);
    throw new ProblemError(`This chart cannot be drawn: ${cause}`);
  });
  if (svg.length > MOST_CHARACTERS) {
    throw new ProblemError("This chart has too many marks to show.", {
      mend: "Summarise or sample its rows first.",
    });
  }
  const opening = `<svg role="img" aria-label="${descriptionOf(drawing)}"`;
  return inertSvg(opening + svg.slice("<svg".length));
}
