import type { JSX } from "preact";

const PATHS = {
  more: "M4 12h2M11 12h2M18 12h2",
  close: "M6 6l12 12M18 6 6 18",
  up: "M12 19V5M6 11l6-6 6 6",
  down: "M12 5v14M6 13l6 6 6-6",
  left: "m15 5-7 7 7 7",
  right: "m9 5 7 7-7 7",
  check: "m5 13 4 4L19 7",
  link: "m9 15 6-6M11 6l1-1a5 5 0 0 1 7 7l-1 1M13 18l-1 1a5 5 0 0 1-7-7l1-1",
  download: "M12 4v11M7 11l5 5 5-5M5 20h14",
  play: "M7 5v14l12-7z",
  plus: "M12 5v14M5 12h14",
  search: "M16 16l4 4M18 11a7 7 0 1 1-14 0 7 7 0 0 1 14 0",
  filter: "M4 6h16M7 12h10M10 18h4",
};

/** Decoration only: whatever holds it needs a name of its own. */
export function Icon({ name }: { name: keyof typeof PATHS }): JSX.Element {
  return (
    <svg class="glyph" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
