/** How charts look. None of this is in a result, so it may change from one release to the next. */
import type { Config } from "vega-lite";
import type { Colours } from "./conventions.ts";

/** Mid-tones, which stand out from light and dark paper alike. */
const CATEGORIES = [
  "#2f9686",
  "#e08a2e",
  "#5b84d6",
  "#d8586a",
  "#9a72cf",
  "#84a83c",
  "#d97fb8",
  "#4fb4d6",
  "#a5784f",
  "#8b909a",
];

export const TITLE_SIZE = 15;

const RAMP = ["#e6c65c", "#39a58f", "#3d5cc4"];

/** Two legends side by side do not fit a phone. Vega has this setting, and Vega-Lite does not. */
export function stackedLegends(anchor: "start" | "end") {
  return { legend: { layout: { bottom: { direction: "vertical", anchor } } } } as const;
}

export function themeOf({ ink, quiet, rule, accent, paper }: Colours, width: number): Config {
  const guide = { labelColor: quiet, titleColor: quiet, labelFontSize: 12, titleFontSize: 12 };
  return {
    background: "transparent",
    font: "system-ui, sans-serif",
    view: { stroke: null, continuousWidth: Math.min(300, width - 90), continuousHeight: 220 },
    mark: { color: accent },
    arc: { stroke: paper },
    text: { color: ink },
    rule: { color: quiet },
    range: { category: CATEGORIES, ramp: RAMP, heatmap: RAMP },
    title: { color: ink, subtitleColor: quiet, anchor: "start", fontSize: TITLE_SIZE },
    header: guide,
    axis: {
      ...guide,
      titleLimit: 260,
      labelLimit: Math.round(width / 3.2),
      labelOverlap: "greedy",
      labelSeparation: 4,
      gridColor: rule,
      domainColor: rule,
      tickColor: rule,
    },
    axisYDiscrete: { labelSeparation: 0 },
    legend: {
      ...guide,
      orient: "bottom",
      columns: Math.floor(width / 115),
      labelLimit: 88,
      titleLimit: width - 80,
    },
  };
}
