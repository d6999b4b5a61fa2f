/** Remarks on a table that was read rightly, but may not be what its reader expects. */
import type { Message } from "../chain/objects.ts";
import { TYPE_PHRASES } from "../table/convert.ts";
import { DATE_ORDERS, readMoment } from "../table/read-date.ts";
import { isCode, isMissingMark, readNumber } from "../table/read-number.ts";
import { loadColumn } from "../table/scan.ts";
import type { Table } from "../table/table.ts";
import { scalarAt } from "../table/vector.ts";
import { type Fields, fieldText } from "./fields.ts";
import type { Habits } from "./inference.ts";
import { markOption } from "./notations.ts";

const SAMPLE_VALUES = 100;
const MARKS = [".", ","] as const;
const TOTAL = /^(?:grand )?(?:totals?|sum|summe|gesamt|totale|totaal)\s*:?$/i;

const AMOUNT = /^[-+]?\p{Sc} ?-?[\d.,]+$|^[-+]?[\d.,]+\s?[\p{Sc}%]$/u;

/** Why a column is text, if most of its first values look like something else. */
export function whyText(
  fields: Fields,
  placeOf: (row: number) => string,
  { decimal, dates }: Habits,
): string | undefined {
  const sample = Array.from(fields.starts.subarray(0, SAMPLE_VALUES), (_, row) => row)
    .map((row) => ({ row, text: fieldText(fields, row).trim() }))
    .filter(({ text }) => !isMissingMark(text));
  // Codes are meant to be text.
  if (sample.some(({ text }) => /^\+?\d+$/.test(text) && isCode(text))) {
    return undefined;
  }
  const named = ({ text, row }: typeof sample[number]) =>
    `"${text.slice(0, 60)}" on ${placeOf(row)}`;
  const amounts = sample.filter(({ text }) => AMOUNT.test(text));
  if (2 * amounts.length > sample.length) {
    return `${named(amounts[0])} has a unit. Take that out with replace(), then use as_numeric().`;
  }
  const looks = [
    {
      type: "number",
      fits: (text: string) => MARKS.some((mark) => !Number.isNaN(readNumber(text, mark))),
      option: decimal.basis === "stated" && markOption(decimal.choice),
      obeys: (text: string) => !Number.isNaN(readNumber(text, decimal.choice)),
    },
    {
      type: sample.some(({ text }) => text.includes(":")) ? "datetime" : "date",
      fits: (text: string) => DATE_ORDERS.some((order) => readMoment(text, order) !== undefined),
      option: dates.basis === "stated" && `dates=${dates.choice}`,
      obeys: (text: string) => readMoment(text, dates.choice) !== undefined,
    },
  ] as const;
  for (const { type, fits, option, obeys } of looks) {
    const phrase = TYPE_PHRASES[type];
    const misfits = sample.filter(({ text }) => !fits(text));
    if (2 * misfits.length >= sample.length) {
      continue;
    }
    if (misfits.length > 0) {
      return `${named(misfits[0])} is not read as ${type === "number" ? phrase : "a date"}.`;
    }
    const marked = sample.find(({ row }) => fields.isText?.[row]);
    const contrary = option && sample.find(({ text }) => !obeys(text));
    if (contrary && !(marked && type === "number")) {
      return `${named(contrary)} does not fit ${option}.`;
    }
    return marked && `the file holds ${named(marked)} as text. ` +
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
