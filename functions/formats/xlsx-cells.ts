/** Values as the cells of a sheet. A cell is its XML from after its address up to its end tag. */
import { DAY, dayOf, daysOf, timeOfDay } from "../table/calendar.ts";
import type { Column } from "../table/table.ts";
import { textOf } from "../table/value-text.ts";
import type { NumericType, Vector } from "../table/vector.ts";

/** Day 0 of a sheet, for the days from March 1900 on. Programs disagree on those before. */
export const ZERO_OF_1900 = daysOf(1899, 12, 30);
const FIRST_SURE_DAY = daysOf(1900, 3, 1);

/** `quotePrefix` keeps text from becoming a formula or a number when its cell is edited. */
const FORMATS = {
  plain: 'numFmtId="0" fontId="0"',
  header: 'numFmtId="0" fontId="1" applyFont="1" quotePrefix="1"',
  quoted: 'numFmtId="0" fontId="0" quotePrefix="1"',
  whole: 'numFmtId="1" fontId="0" applyNumberFormat="1"',
  date: 'numFmtId="164" fontId="0" applyNumberFormat="1"',
  datetime: 'numFmtId="165" fontId="0" applyNumberFormat="1"',
};

type Style = keyof typeof FORMATS;

const STYLE_NAMES = Object.keys(FORMATS);
const FONT = '<sz val="11"/><name val="Calibri"/>';

export const STYLES = '<numFmts count="2"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd"/>' +
  '<numFmt numFmtId="165" formatCode="yyyy\\-mm\\-dd\\ hh:mm:ss"/></numFmts>' +
  `<fonts count="2"><font>${FONT}</font><font><b/>${FONT}</font></fonts>` +
  '<fills count="2"><fill><patternFill patternType="none"/></fill>' +
  '<fill><patternFill patternType="gray125"/></fill></fills>' +
  '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>' +
  '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>' +
  `<cellXfs count="${STYLE_NAMES.length}">` +
  Object.values(FORMATS).map((format) => `<xf ${format} fillId="0" borderId="0" xfId="0"/>`).join(
    "",
  ) +
  '</cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>';

const ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;" };

/** XML has no way to write most control characters, so a sheet has `_x000D_`, and must escape that. */
const UNSAFE = /[&<>\ufffe\uffff]|[^\P{Cc}\t\n]|_(?=x[\da-fA-F]{4}_)/gu;

function escape(character: string): string {
  const code = character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0");
  return ENTITIES[character] ?? `_x${code}_`;
}

function attributeOf(style: Style): string {
  return style === "plain" ? "" : ` s="${STYLE_NAMES.indexOf(style)}"`;
}

export function styledText(text: string, style: Style): string {
  const space = /\s/.test(text) ? ' xml:space="preserve"' : "";
  return `${attributeOf(style)} t="inlineStr"><is><t${space}>${
    text.replace(UNSAFE, escape)
  }</t></is>`;
}

function numberCell(value: number, type: NumericType): string {
  if (type === "boolean") {
    return ` t="b"><v>${value}</v>`;
  }
  if (type === "date" || type === "datetime") {
    const day = type === "date" ? value : dayOf(value);
    const time = type === "date" ? 0 : timeOfDay(value) / DAY;
    return day < FIRST_SURE_DAY
      ? styledText(textOf(type, value), "quoted")
      : `${attributeOf(type)}><v>${day - ZERO_OF_1900 + time}</v>`;
  }
  // Without a format, a long whole number is shown with an exponent.
  const style = type === "integer" && Math.abs(value) >= 1e11 ? "whole" : "plain";
  return Number.isFinite(value)
    ? `${attributeOf(style)}><v>${value}</v>`
    : styledText(String(value), "quoted");
}

/** A missing value has no cell. */
export function cellsOf(vector: Vector): (row: number) => string {
  if (vector.type === "text") {
    const cells = vector.dictionary.map((text) =>
      styledText(text, /^\s*[-+=@'\d]/.test(text) ? "quoted" : "plain")
    );
    return (row) => cells[vector.codes[row]] ?? "";
  }
  const { type, values } = vector;
  return (row) => Number.isNaN(values[row]) ? "" : numberCell(values[row], type);
}

/** A to Z, then AA. */
export function columnLetters(index: number): string {
  const letter = String.fromCharCode(65 + index % 26);
  return index < 26 ? letter : columnLetters(Math.floor(index / 26) - 1) + letter;
}

/** In characters. A date that does not fit is shown as ####. */
export function widthOf({ name, type }: Column): number {
  const least = type === "datetime" || type === "text" ? 20 : type === "integer" ? 14 : 12;
  return Math.max(least, Math.min(40, name.length + 3));
}
