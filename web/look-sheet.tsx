import type { JSX } from "preact";
import { useState } from "preact/hooks";
import * as looks from "../functions/drawing/look.ts";
import { sendJson } from "./api.ts";
import { Sheet } from "./controls/sheet.tsx";
import { toastError } from "./controls/toast.tsx";
import { applyLook, currentLook } from "./look.ts";

type Props = { workflow: { readonly id: string }; onClose(): void };

/** Chooses the colour and the font of the workflow that is open. A choice is saved at once. */
export function LookSheet({ workflow, onClose }: Props): JSX.Element {
  const [look, setLook] = useState(currentLook);
  function show(next: looks.Look): void {
    applyLook(next);
    setLook(next);
  }
  function choose(change: Partial<looks.Look>): void {
    show({ ...look, ...change });
    sendJson("PATCH", `/workflows/${workflow.id}`, change).catch((error) => {
      show(look);
      toastError(error);
    });
  }
  return (
    <Sheet title="Colour and font" onClose={onClose}>
      <fieldset class="choices">
        <legend>Colour</legend>
        {looks.ACCENT_NAMES.map((accent) => (
          <label key={accent} class="chip">
            <input
              type="radio"
              name="accent"
              checked={accent === looks.accentOf(look)}
              onChange={() => choose({ accent })}
            />
            <span class="swatch" style={{ background: looks.ACCENTS[accent].light }} />
            {accent}
          </label>
        ))}
      </fieldset>
      <fieldset class="choices">
        <legend>Font</legend>
        {looks.FONT_NAMES.map((font) => (
          <label key={font} class="chip" style={{ fontFamily: looks.FONTS[font].stack }}>
            <input
              type="radio"
              name="font"
              checked={font === looks.fontOf(look)}
              onChange={() =>
                choose({ font })}
            />
            {font}
          </label>
        ))}
      </fieldset>
      <p class="quiet">Shared pages, slides and printouts take them too.</p>
    </Sheet>
  );
}
