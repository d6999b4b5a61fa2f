/** Remarks on a table that was read rightly, but may not be what its reader expects. */
import type { Message } from "../chain/objects.ts";
import { readMoment } from "../table/read-date.ts";
import { isCode, isMissingMark, readNumber } from "../table/read-number.ts";
import { loadColumn } from "../table/scan.ts";
import type { Table } from "../table/table.ts";
import { scalarAt } from "../table/vector.ts";
import { type Fields, fieldText } from "./fields.ts";

const SAMPLE_VALUES = 100;
const TOTAL = /^(?:grand )?(?:totals?|sum|summe|gesamt|totale|totaal)\s*:?$/i;

const LOOKS: readonly (readonly [string, string, (text: string) => boolean])[] = [
  [
    "number",
    "a number",
    (text) => !Number.isNaN(readNumber(text)) || !Number.isNaN(readNumber(text, ",")),
  ],
  ["date", "a date", (text) => (readMoment(text, "dmy") ?? readMoment(text, "mdy")) !== undefined],
];

/** Why a column is text, if most of its first values look like something else. */
export function whyText(fields: Fields, placeOf: (row: number) => string): string | undefined {
  const sample = Array.from(fields.starts.subarray(0, SAMPLE_VALUES), (_, row) => row)
    .map((row) => ({ row, text: fieldText(fields, row).trim() }))
    .filter(({ text }) => !isMissingMark(text));
  // Codes are meant to be text.
  if (sample.some(({ text }) => /^\+?\d+$/.test(text) && isCode(text))) {
    return undefined;
  }
  for (const [type, phrase, fits] of LOOKS) {
    const misfits = sample.filter(({ text }) => !fits(text));
    if (2 * misfits.length >= sample.length) {
      continue;
    }
    if (misfits.length > 0) {
      const [{ text, row }] = misfits;
      return `"${text.slice(0, 60)}" on ${placeOf(row)} is not read as ${phrase}.`;
    }
    const marked = sample.find(({ row }) => fields.isText?.[row]);
    return marked && `the file holds "${marked.text}" on ${placeOf(marked.row)} as text. ` +
        `To read it as ${phrase}, give the column the type ${type} with types=.`;
  }
}

/** A row of totals under a table is kept, but would be counted twice by any sum. */
export async function totalsRemarks({ rows, columns }: Table): Promise<Message[]> {
  const labels = columns.slice(0, 2).find(({ type }) => type === "text");
  if (labels === undefined || rows < 3) {
    return [];
  }
  const last = String(scalarAt(await loadColumn(labels, rows - 1, rows), 0));
  const text = `The last row, "${last}", looks like a total. It was kept; ` +
    `filter 1-${rows - 1} leaves it out.`;
  return TOTAL.test(last) ? [{ level: "warning", text }] : [];
}
