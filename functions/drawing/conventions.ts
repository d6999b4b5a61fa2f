/** What the server that draws a chart, and the page that shows it, agree on. */
import { ACCENTS } from "./look.ts";

/** The colours that follow the page, each under the name of its CSS variable. */
export type Colours = Readonly<Record<"ink" | "quiet" | "rule" | "accent" | "paper", string>>;

export const LIGHT: Colours = {
  ink: "#22211f",
  quiet: "#66625b",
  rule: "#e1ddd5",
  accent: ACCENTS.teal.light,
  paper: "#fdfcfa",
};

/** The widths at which the server draws. A page takes the nearest, and scales it. */
export const CHART_WIDTHS = [360, 520, 704] as const;

/** With less room than this, as on a phone, a wide picture may be turned to run down the page. */
export const NARROW_BELOW = 468;

/** It starts every id in a drawing, so that a page with several can make them distinct. */
export const ID_PREFIX = "drawn-";
