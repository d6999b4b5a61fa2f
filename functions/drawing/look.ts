/** The colours and fonts that a workflow may choose from. Each colour is legible in both themes. */

export const ACCENT_NAMES = ["teal", "blue", "violet", "rose", "rust", "olive", "slate"] as const;

export const FONT_NAMES = ["sans", "serif", "humanist", "mono"] as const;

export type Accent = typeof ACCENT_NAMES[number];

export type Font = typeof FONT_NAMES[number];

/** As the catalog keeps it. Null, or a name that is not known, is the usual look. */
export type Look = { readonly accent: string | null; readonly font: string | null };

export const ACCENTS: Readonly<Record<Accent, { light: string; dark: string }>> = {
  teal: { light: "#1b7065", dark: "#5cc2b2" },
  blue: { light: "#245fb3", dark: "#84b3f7" },
  violet: { light: "#6a46b8", dark: "#b9a2f5" },
  rose: { light: "#ad2f5e", dark: "#f392b5" },
  rust: { light: "#a2470f", dark: "#f0a06b" },
  olive: { light: "#546b12", dark: "#b1c86a" },
  slate: { light: "#47586b", dark: "#a7b8cb" },
};

/** Fonts that the reader already has: `stack` for a page, `face` for PowerPoint. */
export const FONTS: Readonly<Record<Font, { stack: string; face: string }>> = {
  sans: { stack: "system-ui, sans-serif", face: "Calibri" },
  serif: { stack: "Charter, 'Bitstream Charter', Cambria, Georgia, serif", face: "Georgia" },
  humanist: { stack: "Seravek, 'Gill Sans Nova', Ubuntu, Candara, sans-serif", face: "Candara" },
  mono: { stack: "ui-monospace, Menlo, Consolas, monospace", face: "Consolas" },
};

export function accentOf(look: Look): Accent {
  return ACCENT_NAMES.find((name) => name === look.accent) ?? ACCENT_NAMES[0];
}

export function fontOf(look: Look): Font {
  return FONT_NAMES.find((name) => name === look.font) ?? FONT_NAMES[0];
}
