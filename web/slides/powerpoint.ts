/** A deck as a PowerPoint file, whose text and tables can be edited there. */
import { describeProblem } from "../../functions/chain/problem.ts";
import type { CellState } from "../../functions/chain/states.ts";
import { accentOf, ACCENTS, fontOf, FONTS, type Look } from "../../functions/drawing/look.ts";
import { LIGHT } from "../../functions/drawing/conventions.ts";
import { columnsOf, cornerOf } from "../../functions/script/prose-lines.ts";
import { outputsOf } from "../cells/result.tsx";
import { ApiError } from "../api.ts";
import type { Objects } from "../objects.ts";
import { type Slide, textAt } from "./deck.ts";
import { bytesOf, PowerPointFile } from "./powerpoint-file.ts";
import { addOutput, addPlain, type Box, type Canvas } from "./powerpoint-outputs.ts";
import { markdownRuns, writable } from "./powerpoint-text.ts";

type Talk = {
  readonly title: string;
  readonly deck: readonly Slide[];
  readonly states: readonly CellState[];
  readonly objects: Objects;
  readonly look: Look;
};

/** Within a wide slide, of 13.33 by 7.5 inches. */
const BODY: Box = { x: 0.7, y: 0.8, w: 11.93, h: 6 };

const MOST_OUTPUTS = 3;
const TEXT_SIZE = 20;

/** Where a slide's output and its text go. */
function layoutOf(text: string): { output: Box; text: Box } {
  const corner = cornerOf(text);
  if (corner !== undefined) {
    const [narrow, wide] = [BODY.w * 0.35, BODY.w * 0.63];
    const isLeft = corner.endsWith("l");
    return {
      output: { ...BODY, x: BODY.x + (isLeft ? BODY.w - wide : 0), w: wide },
      text: { ...BODY, x: BODY.x + (isLeft ? 0 : BODY.w - narrow), w: narrow },
    };
  }
  const lines = text.split("\n").reduce((sum, line) => sum + Math.ceil(line.length / 95), 0);
  const h = Math.min(BODY.h / 2, 0.45 * lines);
  return { output: { ...BODY, h: BODY.h - h }, text: { ...BODY, y: BODY.y + BODY.h - h, h } };
}

function addProse({ slide, accent }: Canvas, text: string, box: Box, isMiddle: boolean): void {
  const valign = isMiddle ? "middle" : cornerOf(text)?.startsWith("b") ? "bottom" : "top";
  columnsOf(text).forEach((column, at, { length }) => {
    const place = { ...box, x: box.x + at * box.w / length, w: box.w / length };
    const style = { fontSize: TEXT_SIZE, paraSpaceAfter: 6, fit: "shrink" } as const;
    slide.addText(markdownRuns(column, TEXT_SIZE, accent), { ...place, ...style, valign });
  });
}

async function addResult(canvas: Canvas, state: CellState, box: Box): Promise<void> {
  const outputs = outputsOf(state, true).slice(-MOST_OUTPUTS);
  if (outputs.length === 0) {
    const problem = state.problem && describeProblem(state.problem);
    addPlain(canvas, problem ?? state.entry.cell.text, box);
  }
  for (const [at, shown] of outputs.entries()) {
    const part = { ...box, y: box.y + at * box.h / outputs.length, h: box.h / outputs.length };
    await addOutput(canvas, shown, part).catch((error) => {
      // What cannot be drawn says so on its slide. Without a connection, the file would mislead.
      if (error instanceof ApiError && error.status === 0) {
        throw error;
      }
      addPlain(canvas, error.message, part);
    });
  }
  canvas.slide.addNotes(writable(state.entry.cell.text));
}

export async function powerPointOf({ title, deck, states, objects, look }: Talk): Promise<Blob> {
  const file = new PowerPointFile();
  const { face } = FONTS[fontOf(look)];
  const accent = ACCENTS[accentOf(look)].light.slice(1);
  const theme = { headFontFace: face, bodyFontFace: face };
  Object.assign(file, { layout: "LAYOUT_WIDE", title: writable(title), theme });
  Object.assign(file, { author: "", company: "", subject: "" });
  const quiet = { fontSize: 11, color: LIGHT.quiet.slice(1) };
  function newCanvas(path: readonly string[]): Canvas {
    const slide = file.addSlide();
    slide.addShape("rect", { x: 0, y: 0, w: "100%", h: 0.08, fill: { color: accent } });
    slide.slideNumber = { x: 12.3, y: 6.95, ...quiet };
    if (path.length > 0) {
      slide.addText(writable(path.join(" › ")), { ...BODY, y: 0.25, h: 0.4, ...quiet });
    }
    return { slide, objects, accent };
  }
  if (deck[0]?.heading?.depth !== 1) {
    const style = { fontSize: 2 * TEXT_SIZE, bold: true, color: accent };
    newCanvas([]).slide.addText(writable(title), { ...BODY, ...style });
  }
  for (const slide of deck) {
    const canvas = newCanvas(slide.path);
    const text = textAt(slide);
    if (slide.cell === undefined) {
      addProse(canvas, text, BODY, true);
    } else {
      const layout = layoutOf(text);
      await addResult(canvas, states[slide.cell], layout.output);
      addProse(canvas, text, layout.text, false);
    }
  }
  return bytesOf(file);
}
