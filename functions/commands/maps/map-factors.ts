/** The boxes of a map. */
import type { GraphNode } from "../../chain/artifacts.ts";
import { counted } from "../../chain/counted.ts";
import { toNumeric } from "../../table/convert.ts";
import { loadColumn } from "../../table/scan.ts";
import { findColumn, type Table } from "../../table/table.ts";
import { COLOURS, inkOn, mixed, sentimentColour } from "./colours.ts";
import { type Bundles, byFactor, canCount, type CountName, gather, type Ids } from "./counts.ts";
import { meanAt } from "./evidence.ts";
import { type Links, numberTexts } from "./link-table.ts";
import type { MapOptions, Measure } from "./map-options.ts";
import { OLD_LABELS } from "./relabel.ts";

/** What both the boxes and the arrows are made from. */
export type Material = {
  readonly links: Links;
  readonly bundles: Bundles;
  readonly ids: Readonly<Record<CountName, Ids>>;
  readonly sentiments?: Float64Array;
  /** With their colours read. */
  readonly options: MapOptions;
};

const FONT_SIZES = { least: 12, most: 18 };
const LONGEST_NAME = 200;
const MOST_OLD_LABELS = 30;

/** `Health *3`. A bare 99 means the far right too, but may be part of the name, and so stays. */
const RANK_MARK = /\s*\*(\d{1,4})\s*$/;
const BARE_LAST_RANK = /\s(99)$/;

export function shortened(text: string, longest: number): string {
  const letters = [...text.slice(0, 2 * longest + 2)];
  return letters.length > longest ? `${letters.slice(0, longest).join("")}…` : text;
}

/** Lines break between words. A word is cut only if it would fill two lines, as Chinese does. */
export function wrapped(text: string, width: number): string[] {
  const lengthOf = (part: string) => [...part].length;
  const pieces = new RegExp(`(?:\\P{M}\\p{M}*){1,${Math.min(width, LONGEST_NAME)}}`, "gu");
  const words = (text.match(/\S+/g) ?? [])
    .flatMap((word) =>
      lengthOf(word) > Math.max(2 * width, 30) ? word.match(pieces) ?? word : word
    );
  const lines: string[] = [];
  for (const word of words) {
    const fits = lines.length > 0 && lengthOf(`${lines.at(-1)} ${word}`) <= width;
    lines.push(fits ? `${lines.pop()} ${word}` : word);
  }
  return lines;
}

/** A count for which the table has no ids gives way to the number of arrows. */
export function measureIn(table: Table, measure: Measure): Measure {
  const isUncounted = measure === "source_count"
    ? !canCount(table, measure)
    : measure === "link_count" && !canCount(table, measure) && findColumn(table, measure);
  return isUncounted ? "degree" : measure;
}

async function flagsIn(table: Table, name: string): Promise<Float64Array | undefined> {
  const column = findColumn(table, name);
  return column && toNumeric(await loadColumn(column), "boolean").values;
}

/** `factors` are those that are drawn. Their counts are of all the table's links. */
export async function nodesOf(
  material: Material,
  factors: readonly number[],
): Promise<GraphNode[]> {
  const { links, bundles, ids, sentiments, options } = material;
  const { table, labels, from, to } = links;
  const touching = byFactor(links);
  const [leaving, arriving] = [from, to].map((ends) => gather(ends, labels.length));
  const linksOf = (rows: Int32Array) => ids.link_count.among(rows).length;
  const measures: Record<Measure, (factor: number) => number> = {
    link_count: (factor) => linksOf(touching.rowsOf(factor)),
    source_count: (factor) => ids.source_count.among(touching.rowsOf(factor)).length,
    degree: (factor) => new Set(touching.rowsOf(factor).map((row) => bundles.ids[row])).size,
    outcomeness(factor) {
      const incoming = linksOf(arriving.rowsOf(factor));
      return incoming / (incoming + linksOf(leaving.rowsOf(factor)));
    },
    none: () => 1,
  };
  const [shown, sizes, strengths] = [
    options.factor_labels,
    options.factor_sizes,
    options.factor_background,
  ]
    .map((measure) => factors.map(measures[measureIn(table, measure)]));
  const [least, most] = [Math.min(...sizes), Math.max(...sizes)];
  const strongest = options.factor_background === "outcomeness" ? 1 : Math.max(1, ...strengths);

  const [foundFrom, foundTo] = [
    await flagsIn(table, "found_from"),
    await flagsIn(table, "found_to"),
  ];
  function borderOf(factor: number): string | undefined {
    const [outgoing, incoming] = [leaving.rowsOf(factor), arriving.rowsOf(factor)];
    if (foundFrom === undefined && foundTo === undefined) {
      const sentiment = sentiments ? meanAt(sentiments, incoming) : NaN;
      return Number.isNaN(sentiment) ? undefined : sentimentColour(sentiment);
    }
    if (incoming.some((row) => foundTo?.[row] === 1)) {
      return COLOURS.foundTo;
    }
    return outgoing.some((row) => foundFrom?.[row] === 1) ? COLOURS.foundFrom : undefined;
  }

  const oldColumns = OLD_LABELS.flatMap((name) => findColumn(table, name) ?? []);
  const olds = await numberTexts(oldColumns.length === 2 ? oldColumns : []);
  function notesOf(factor: number): string[] {
    const counts = [
      counted(measures.link_count(factor), "link"),
      ...canCount(table, "source_count") ? [counted(measures.source_count(factor), "source")] : [],
    ];
    const codes = olds.codes
      .flatMap((ends, side) =>
        Array.from([leaving, arriving][side].rowsOf(factor), (row) => ends[row])
      );
    const names = [...new Set(codes)].flatMap((code) => olds.texts[code] ?? []);
    const listed = names.slice(0, MOST_OLD_LABELS).map((name) => shortened(name, LONGEST_NAME));
    const more = names.length > listed.length ? `, and ${names.length - listed.length} more` : "";
    const isRelabelled = names.some((name) => name !== labels[factor]);
    return [counts.join(", "), ...isRelabelled ? [`Made of: ${listed.join(", ")}${more}`] : []];
  }

  return factors.map((factor, at): GraphNode => {
    const whole = labels[factor];
    const label = whole.replace(RANK_MARK, "") || whole;
    const rank = (RANK_MARK.exec(whole) ?? BARE_LAST_RANK.exec(whole))?.[1];
    const count = options.factor_labels === "none" ? "" : ` (${shown[at]})`;
    const growth = most > least ? Math.sqrt((sizes[at] - least) / (most - least)) : 0;
    const full = options.factor_background_colour ?? COLOURS.factor;
    const fill = mixed(COLOURS.white, full, strengths[at] / strongest);
    return {
      label: shortened(label, LONGEST_NAME),
      lines: wrapped(shortened(label, LONGEST_NAME) + count, options.label_wrap),
      notes: notesOf(factor),
      fontSize: Math.round(FONT_SIZES.least + growth * (FONT_SIZES.most - FONT_SIZES.least)),
      fill,
      ink: options.factor_font_colour ?? inkOn(fill),
      border: borderOf(factor),
      rank: rank === undefined ? undefined : Number(rank),
    };
  });
}
