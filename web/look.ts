import { accentOf, ACCENTS, fontOf, FONTS, type Look } from "../functions/drawing/look.ts";

let applied: Look = { accent: null, font: null };

/** Gives the page a workflow's colour and font. */
export function applyLook(look: Look): void {
  const { style } = document.documentElement;
  const { light, dark } = ACCENTS[accentOf(look)];
  style.setProperty("--accent-light", light);
  style.setProperty("--accent-dark", dark);
  style.setProperty("--text-font", FONTS[fontOf(look)].stack);
  applied = { accent: look.accent, font: look.font };
}

export function currentLook(): Look {
  return applied;
}
