/** An output on a PowerPoint slide: a table as a table, a chart, a map or an image as a picture. */
import { counted } from "../../functions/chain/counted.ts";
import type { Hash } from "../../functions/chain/hash.ts";
import type { Shown } from "../../functions/chain/shown.ts";
import { LIGHT } from "../../functions/drawing/conventions.ts";
import { mapSvg } from "../../functions/drawing/map-svg.ts";
import { chartWidthFor } from "../cells/chart.tsx";
import { openGroup } from "../cells/groups.tsx";
import { dataAddress, imageAddress } from "../cells/image.ts";
import { valueTextOf } from "../cells/output.tsx";
import { openMap } from "../maps/layouts.ts";
import type { Objects } from "../objects.ts";
import { isNumeric, placesFor, valueText } from "../tables/value-text.ts";
import type { FileSlide } from "./powerpoint-file.ts";
import { markdownRuns, MONO, type Style, writable } from "./powerpoint-text.ts";

/** In inches. */
export type Box = { x: number; y: number; w: number; h: number };

export type Canvas = { slide: FileSlide; objects: Objects; accent: string };

const ROW_INCHES = 0.36;
const COLUMN_INCHES = 1.15;
const LINE_INCHES = 0.24;
const LONGEST_VALUE = 40;
const PICTURE_PIXELS = 2000;

function addNote({ slide }: Canvas, text: string, box: Box): void {
  const note = { ...box, y: box.y + box.h - ROW_INCHES, h: ROW_INCHES };
  slide.addText(writable(text), { ...note, fontSize: 11, color: LIGHT.quiet });
}

async function addTable(canvas: Canvas, hash: Hash, box: Box): Promise<void> {
  const page = await canvas.objects.page(hash);
  const columns = page.columns.slice(0, Math.floor(box.w / COLUMN_INCHES));
  const rows = page.rows.slice(0, Math.max(1, Math.floor(box.h / ROW_INCHES) - 2));
  const places = columns.map((_, at) => placesFor(rows.map(({ values }) => values[at])));
  const cellOf = (text: string, at: number, options: Style) => ({
    text: writable([...text].length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text),
    options: { align: isNumeric(columns[at]) ? "right" as const : "left" as const, ...options },
  });
  const head = columns.map(({ name }, at) =>
    cellOf(name, at, { bold: true, color: canvas.accent })
  );
  const body = rows.map(({ values, marks, caveats }) =>
    columns.map((column, at) => {
      const text = valueText(values[at], column, places[at]) + (marks?.[at] ?? caveats ? " *" : "");
      return cellOf(text, at, values[at] === null ? { italic: true, color: LIGHT.quiet } : {});
    })
  );
  const [none, rule] = [{ type: "none" } as const, { pt: 0.5, color: LIGHT.rule.slice(1) }];
  if (columns.length > 0) {
    const { x, y, w } = box;
    const style = { rowH: ROW_INCHES, fontSize: 12, valign: "middle" } as const;
    canvas.slide.addTable([head, ...body], { x, y, w, ...style, border: [none, none, rule, none] });
  }
  const share = (shown: number, all: number, noun: string) =>
    (shown < all ? `${shown} of ` : "") + counted(all, noun);
  const isMarked = rows.some(({ marks, caveats }) => marks ?? caveats);
  const notes = [
    share(rows.length, page.height, "row"),
    share(columns.length, page.width, "column"),
    ...isMarked ? ["* has a caveat"] : [],
    ...page.caveats?.map(({ message }) => message) ?? [],
  ];
  addNote(canvas, notes.join(" · "), box);
}

/** As PNG, which every program that opens the file can show. */
async function addPicture({ slide }: Canvas, address: string, box: Box): Promise<void> {
  const image = Object.assign(new Image(), { src: address });
  await image.decode();
  const fit = Math.min(box.w / image.width, box.h / image.height);
  const [w, h] = [image.width * fit, image.height * fit];
  const pixels = PICTURE_PIXELS / Math.max(w, h);
  const size = { width: Math.ceil(w * pixels), height: Math.ceil(h * pixels) };
  const bitmap = Object.assign(document.createElement("canvas"), size);
  bitmap.getContext("2d")?.drawImage(image, 0, 0, size.width, size.height);
  const place = { x: box.x + (box.w - w) / 2, y: box.y + (box.h - h) / 2, w, h };
  slide.addImage({ data: bitmap.toDataURL("image/png"), ...place, altText: "The cell's output" });
}

export function addPlain({ slide }: Canvas, text: string, box: Box): void {
  const lines = writable(text.slice(0, 3000)).split("\n");
  const most = Math.max(1, Math.floor(box.h / LINE_INCHES) - 1);
  const shown = lines.length > most ? [...lines.slice(0, most), "…"] : lines;
  slide.addText(shown.join("\n"), { ...box, fontFace: MONO, fontSize: 14, valign: "top" });
}

export async function addOutput(canvas: Canvas, shown: Shown, box: Box): Promise<void> {
  const { objects, slide, accent } = canvas;
  const { hash, kind, mediaType, fileName } = shown;
  if (kind === "table") {
    await addTable(canvas, hash, box);
  } else if (kind === "chart") {
    const svg = await objects.drawing(hash, chartWidthFor(Infinity));
    const coloured = svg.replaceAll(`="${LIGHT.accent}"`, `="#${accent}"`);
    await addPicture(canvas, await dataAddress(coloured, "image/svg+xml"), box);
  } else if (kind === "graph") {
    const { graph, layout } = await openMap(objects, hash);
    if (graph.edges.length === 0) {
      return addPlain(canvas, "There are no links to draw.", box);
    }
    await addPicture(canvas, await dataAddress(mapSvg(graph, layout), "image/svg+xml"), box);
  } else if (kind === "group") {
    const { group: { members, table }, count, tabs } = await openGroup(objects, hash);
    if (members?.[0] === undefined) {
      return addTable(canvas, table, box);
    }
    await addOutput(canvas, members[0], { ...box, h: box.h - ROW_INCHES });
    addNote(canvas, `${tabs[0].label}: the first of ${counted(count, "group")}`, box);
  } else if (kind === "value") {
    addPlain(canvas, valueTextOf(await objects.read(hash, kind)), box);
  } else if (kind === "function") {
    addPlain(canvas, (await objects.read(hash, kind)).source, box);
  } else if (kind === "text") {
    const { format, text } = await objects.read(hash, kind);
    if (format === "markdown") {
      const runs = markdownRuns(text.slice(0, 3000), 16, accent);
      slide.addText(runs, { ...box, fontSize: 16, valign: "top", fit: "shrink" });
    } else {
      const page = format === "html" && new DOMParser().parseFromString(text, "text/html");
      addPlain(canvas, page ? page.body.textContent ?? "" : text, box);
    }
  } else if (mediaType !== undefined) {
    await addPicture(canvas, await imageAddress(objects, hash, mediaType), box);
  } else {
    addPlain(canvas, `A ${kind}${fileName ? `: ${fileName}` : ""}`, box);
  }
}
