/** Writes Vega's SVG again from a list of what is allowed, so that it cannot run or load anything. */
import { ID_PREFIX } from "./conventions.ts";

const ELEMENTS = new Set(
  "svg g path rect line text tspan defs clipPath linearGradient radialGradient stop pattern"
    .split(" "),
);

const ATTRIBUTES = new Set(
  `xmlns width height viewBox transform d x y x1 x2 y1 y2 cx cy r fx fy fr offset dx dy opacity
  display visibility fill fill-opacity stroke stroke-width stroke-opacity stroke-linecap
  stroke-linejoin stroke-dasharray stroke-dashoffset stroke-miterlimit stop-color clip-path
  text-anchor font-family font-size font-style font-variant font-weight pointer-events id
  preserveAspectRatio role aria-label aria-roledescription aria-hidden`.split(/\s+/),
);

const PAINT = /^(?:#[\da-f]+|[a-z]+|(?:rgb|hsl)a?\([\d\s.,%/-]*\))$/i;
const REFERENCE = /^url\(#([\w-]+)\)$/;

function valueOf(name: string, value: string): string | undefined {
  if (name === "id") {
    return ID_PREFIX + value;
  }
  if (name === "transform" && !value.includes("scale")) {
    // A thousandth of a pixel shows on no screen, and such digits are much of a drawing's size.
    return value.replace(/(\.\d{2})\d+(?![\de])/g, "$1");
  }
  if (!["fill", "stroke", "stop-color", "clip-path"].includes(name) || PAINT.test(value)) {
    return value;
  }
  const id = REFERENCE.exec(value)?.[1];
  return id && `url(#${ID_PREFIX}${id})`;
}

function tagOf(tag: string): string {
  const [, closes, name = ""] = /^<(\/?)(\w+)/.exec(tag) ?? [];
  if (!ELEMENTS.has(name)) {
    return "";
  }
  const attributes = [...tag.matchAll(/ ([\w:-]+)="([^"]*)"/g)].map(([, attribute, given]) => {
    const value = ATTRIBUTES.has(attribute) ? valueOf(attribute, given) : undefined;
    return value === undefined ? "" : ` ${attribute}="${value}"`;
  });
  return `<${closes}${name}${attributes.join("")}${tag.endsWith("/>") ? "/" : ""}>`;
}

/** In what it gives, a quote is always the edge of an attribute, and XML allows every character. */
export function inertSvg(svg: string): string {
  return svg.toWellFormed().replace(/[\p{Cc}\ufffe\uffff]/gu, " ").replace(
    /<[^<>]*>|["<>]/g,
    (piece) => piece.length > 1 ? tagOf(piece) : `&#${piece.charCodeAt(0)};`,
  );
}
