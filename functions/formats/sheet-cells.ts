/** A spreadsheet's cells as the fields that inference reads. */
import { type CellObject, SSF, utils } from "@e965/xlsx";
import type { Caveat } from "../chain/artifacts.ts";
import { DAY, daysOf, FIRST_DAY, LAST_DAY, MILLISECOND } from "../table/calendar.ts";
import type { DecimalMark } from "../table/read-number.ts";
import { utf8Length } from "../table/text-bytes.ts";
import { textOf } from "../table/value-text.ts";
import type { Fields } from "./fields.ts";
import { clockText } from "./foreign-values.ts";
import { ZERO_OF_1900 } from "./xlsx-cells.ts";

export type SheetRow = readonly (CellObject | undefined)[];

export type Conventions = {
  /** Whether days count from 1904, as in old workbooks from a Mac, and not from 1900. */
  readonly isFrom1904: boolean;
  /** The mark to write numbers with, which is the one that text will be read by. */
  readonly decimal: DecimalMark;
  /** What a text cell is marked as, in `Fields.isText`. */
  readonly textMark: number;
};

const ZERO_OF_1904 = daysOf(1904, 1, 1);
const DAY_MILLISECONDS = DAY / MILLISECOND;
const NOT_AVAILABLE = 0x2a;

const encoder = new TextEncoder();

type Display = "number" | "code" | "date" | "datetime" | "time";

/** What a number format shows, which is all that makes a number a date in a spreadsheet. */
function displayOf(format: string): Display {
  // A postcode, or a number in groups such as 000-00-0000.
  if (/^00+(?:\\?-0+)*$/.test(format)) {
    return "code";
  }
  if (!SSF.is_date(format)) {
    return "number";
  }
  const letters = format.replace(/"[^"]*"|\\.|[_*].|\[(?![hms]+\])[^\]]*\]|am?\/pm?/gi, "");
  const hasTime = /[hs]|\[m+\]/i.test(letters);
  return hasTime ? /[dy]/i.test(letters) ? "datetime" : "time" : "date";
}

/** The digits in the places of a format's zeros, from the right. Any more go in front. */
function inPlaces(value: number, format: string): string {
  const places = format.replaceAll("-", "").length;
  const digits = String(value).padStart(places, "0");
  let next = digits.length - places;
  return digits.slice(0, next) + format.replaceAll("0", () => digits[next++]);
}

export class CellReader {
  private readonly conventions: Conventions;
  private readonly displays = new Map<string, Display>();

  constructor(conventions: Conventions) {
    this.conventions = conventions;
  }

  /** Empty for a cell without a value. */
  textOf(cell: CellObject | undefined): string {
    if (cell?.v === undefined || cell.t === "z") {
      return "";
    }
    if (cell.t === "e") {
      return cell.v === NOT_AVAILABLE ? "#N/A" : "";
    }
    return typeof cell.v === "number"
      ? this.numberText(cell.v, String(cell.z ?? ""))
      : String(cell.v);
  }

  fieldsOf(rows: readonly SheetRow[], column: number): Fields {
    const starts = new Int32Array(rows.length);
    const ends = new Int32Array(rows.length);
    const isText = new Uint8Array(rows.length);
    const caveats = new Map<number, readonly Caveat[]>();
    let end = 0;
    const texts = rows.map((cells, row) => {
      const cell = cells[column];
      const text = this.textOf(cell).toWellFormed();
      starts[row] = end;
      ends[row] = end += utf8Length(text);
      isText[row] = cell?.t === "s" ? this.conventions.textMark : 0;
      const fault = faultOf(cell);
      if (fault !== undefined) {
        caveats.set(row, [{ code: "unparsable", message: `The cell holds ${fault}.` }]);
      }
      return text;
    });
    const bytes = encoder.encode(texts.join(""));
    return { bytes, starts, ends, isText, caveats: caveats.size > 0 ? caveats : undefined };
  }

  private numberText(value: number, format: string): string {
    const display = this.displays.get(format) ?? displayOf(format);
    this.displays.set(format, display);
    if (display === "code" && Number.isSafeInteger(value) && value >= 0) {
      return inPlaces(value, format.replaceAll("\\", ""));
    }
    const isDated = display !== "number" && display !== "code";
    // In digits, a number past 2^53 would be taken for a code.
    const digits = Math.abs(value) >= 2 ** 53 ? value.toExponential() : String(value);
    return (isDated ? this.momentText(value, display) : undefined) ??
      digits.replace(".", this.conventions.decimal);
  }

  /** A spreadsheet keeps times to the millisecond; the digits after that are noise. */
  private momentText(serial: number, display: Display): string | undefined {
    const milliseconds = Math.round(serial * DAY_MILLISECONDS);
    const whole = Math.floor(milliseconds / DAY_MILLISECONDS);
    const { isFrom1904 } = this.conventions;
    // 1900 is counted as a leap year, which it was not: the days before March are one out.
    const days = whole +
      (isFrom1904 ? ZERO_OF_1904 : ZERO_OF_1900 + Number(whole > 0 && whole < 60));
    if (!(days >= FIRST_DAY && days <= LAST_DAY)) {
      return undefined;
    }
    if (display === "time") {
      return clockText(BigInt(milliseconds) * 1_000_000n);
    }
    const time = (milliseconds - whole * DAY_MILLISECONDS) * MILLISECOND;
    return display === "date" && time === 0
      ? textOf("date", days)
      : textOf("datetime", days * DAY + time);
  }
}

/** What a cell holds in place of a value. */
export function faultOf(cell: CellObject | undefined): string | undefined {
  if (cell?.t === "e") {
    return cell.v === NOT_AVAILABLE ? undefined : `the error ${utils.format_cell(cell)}`;
  }
  const isUncomputed = cell?.f !== undefined && (cell.v === undefined || cell.t === "z");
  return isUncomputed ? "a formula that was never computed" : undefined;
}
