/**
 * Infers a column's type from all of its values, while streaming.
 *
 * A column is written in the first notation that has fitted so far. When a value does not fit, the
 * column moves on to the next notation; if rows were already written, it is stale, and is read
 * again in another pass. So the usual file takes one pass, and `007` in the last row still counts.
 */
import type { Caveat, ColumnType } from "../chain/artifacts.ts";
import { counted } from "../chain/counted.ts";
import type { Message } from "../chain/objects.ts";
import { overlay, unite } from "../table/caveats.ts";
import { isNumber, isTemporal, TYPE_PHRASES } from "../table/convert.ts";
import type { DateOrder } from "../table/read-date.ts";
import type { DecimalMark } from "../table/read-number.ts";
import { BLOCK_ROWS, type Column, type Workspace } from "../table/table.ts";
import { constant, countMissing, lengthOf, type Vector } from "../table/vector.ts";
import { ColumnWriter } from "../table/writer.ts";
import { whyText } from "./advice.ts";
import { type Fields, fieldText, readTexts } from "./fields.ts";
import {
  BOOLEANS,
  countValues,
  dates,
  type Findings,
  forced,
  mayStartWithYear,
  type Notation,
  numbers,
} from "./notations.ts";

/** How a file writes one thing, and on what grounds: an option, its values, its delimiter, none. */
export type Habit<Choice> = {
  readonly choice: Choice;
  readonly basis: "stated" | "shown" | "likely" | "open";
};

export type Habits = { readonly decimal: Habit<DecimalMark>; readonly dates: Habit<DateOrder> };

const TEXT: Notation = { type: "text", read: readTexts };

/** A stray word among this many values is worth telling. */
const CONVINCING_VALUES = 5;

function notationsFor({ decimal, dates: order }: Habits, stated?: ColumnType): Notation[] {
  const both = <Choice>({ choice, basis }: Habit<Choice>, all: NoInfer<Choice>[]) =>
    basis === "stated" ? [choice] : [choice, ...all.filter((other) => other !== choice)];
  const orders = both(order, ["dmy", "mdy"]);
  if (stated === undefined) {
    return [
      BOOLEANS,
      ...both(decimal, [".", ","]).map(numbers),
      ...orders.flatMap((each) => [dates("date", each), dates("datetime", each)]),
      TEXT,
    ];
  }
  const usual = { decimal: decimal.choice, dates: order.choice };
  const isDated = stated === "date" || stated === "datetime";
  // A mark that the first rows showed spares reading every number twice.
  const spellings = isDated
    ? orders.map((each) => ({ ...usual, dates: each }))
    : isNumber(stated) && decimal.basis !== "shown"
    ? both(decimal, [".", ","]).map((each) => ({ ...usual, decimal: each }))
    : [usual];
  const lenient = spellings.map((each, index) => forced(stated, each, spellings[1 - index]));
  const despiteMarks = (notation: Notation): Notation => ({
    ...notation,
    read: (fields, findings) => notation.read({ ...fields, isText: undefined }, findings),
  });
  return isDated
    ? [...orders.map((each) => despiteMarks(dates(stated, each))), ...lenient]
    : lenient;
}

/** The caveat on a column of which some values have more digits than a table keeps. */
export function lostDigits(example: string, type: ColumnType): Caveat {
  const kept = type === "datetime"
    ? "Times are kept to the microsecond from 1685 to 2255, and otherwise to the millisecond."
    : "Numbers keep 15 to 17 digits.";
  return { code: "rounded", message: `Values such as ${example} lost their last digits. ${kept}` };
}

export class ColumnInference {
  private readonly habits: Habits;
  private readonly notations: Notation[];
  private readonly workspace: Workspace;
  private findings: Findings = {};
  private writer?: ColumnWriter;
  private isWide = false;
  /** Missing values not yet written, because no value has yet shown the type. */
  private blanks = 0;
  private values = 0;
  private isStale = false;
  private stray?: string;
  private hasUnsigned = false;
  /** The values that were not of the stated type. */
  private lost?: { count: number; first: string };

  constructor(habits: Habits, stated: ColumnType | undefined, workspace: Workspace) {
    this.habits = habits;
    this.notations = notationsFor(habits, stated);
    this.workspace = workspace;
  }

  /** For a column that first appears some way down. */
  skip(rows: number): void {
    this.blanks += rows;
  }

  async push(fields: Fields, placeOf: (row: number) => string): Promise<void> {
    const read = this.read(fields, placeOf);
    const rows = lengthOf(read);
    this.values += rows - countMissing(read);
    this.hasUnsigned ||= read.type !== "text" && read.values.some((value) => value >= 0);
    for (const [row, [{ message }]] of read.caveats ?? []) {
      this.lost ??= { count: 0, first: `The first, on ${placeOf(row)}: ${message}` };
      this.lost.count++;
    }
    const caveats = overlay(read.caveats, fields.caveats);
    if (this.isStale) {
      return;
    }
    if (this.values === 0 && caveats === undefined && this.writer === undefined) {
      this.blanks += rows;
      return;
    }
    const writer = await this.open();
    if (this.findings.fractional && !this.isWide) {
      this.isWide = true;
      await writer.widen();
    }
    await writer.push({ ...read, caveats });
  }

  /** Ends a pass. Without a column, it needs another pass, from the first row. */
  async finish(name: string): Promise<Column | undefined> {
    // NA alone makes no column of numbers, and nor do labels such as (1) and (2).
    const isLabels = this.findings.bracketed !== undefined && !this.hasUnsigned;
    while ((this.values === 0 || isLabels) && this.notations.length > 1) {
      this.moveOn();
    }
    if ((this.findings.lead ?? 0) < 0 && this.notations.length > 1 && !this.isStale) {
      this.moveOn();
    }
    if (this.isStale) {
      this.restart();
      return undefined;
    }
    return { ...await (await this.open()).finish(name), caveats: unite(this.caveats()) };
  }

  messages(name: string): Message[] {
    const warnings = this.caveats().map(({ message }) => message);
    if (this.lost !== undefined) {
      const lost = `${counted(this.lost.count, "value")} became missing, with a caveat`;
      warnings.push(`${lost}. ${this.lost.first}`);
    }
    if (warnings.length > 0) {
      return warnings.map((text) => ({ level: "warning", text: `"${name}": ${text}` }));
    }
    const isText = this.notations[0] === TEXT;
    return isText && this.stray
      ? [{ level: "info", text: `"${name}" is text: ${this.stray}` }]
      : [];
  }

  /** The notation that was not the usual one, as the option that would state it. */
  get found(): string | undefined {
    const { option } = this.notations[0];
    const { settled, doubtful } = this.findings;
    return (settled || doubtful) && option !== "decimal=point" ? option : undefined;
  }

  private read(fields: Fields, placeOf: (row: number) => string): Vector {
    while (true) {
      const findings = { ...this.findings };
      const { type, read } = this.notations[0];
      const outcome = read(fields, findings);
      if (typeof outcome !== "number") {
        this.findings = findings;
        return outcome;
      }
      const convincing = isTemporal(type) ? 1 : CONVINCING_VALUES;
      const value = fieldText(fields, outcome).slice(0, 60);
      // A time among dates only makes datetimes of them.
      const isStray = !this.isStale && !(type === "date" && /\d:\d\d/.test(value));
      if (isStray && this.values + countValues(fields, outcome, convincing) >= convincing) {
        const phrase = TYPE_PHRASES[isNumber(type) ? "number" : isTemporal(type) ? "date" : type];
        this.stray ??= `"${value}" on ${placeOf(outcome)} is not read as ${phrase}.`;
      }
      this.moveOn();
      if (this.notations[0] === TEXT && this.values === 0) {
        this.stray ??= whyText(fields, placeOf, this.habits);
      }
    }
  }

  private restart(): void {
    this.findings = {};
    this.writer = undefined;
    this.isWide = false;
    this.hasUnsigned = false;
    this.blanks = 0;
    this.values = 0;
    this.isStale = false;
    this.lost = undefined;
  }

  private moveOn(): void {
    this.notations.shift();
    this.isStale ||= this.writer !== undefined || this.findings.marked === true;
    this.findings = {};
  }

  private async open(): Promise<ColumnWriter> {
    const { type } = this.notations[0];
    this.writer ??= new ColumnWriter(type, this.workspace);
    for (; this.blanks > 0; this.blanks -= Math.min(this.blanks, BLOCK_ROWS)) {
      await this.writer.push(constant(type, null, Math.min(this.blanks, BLOCK_ROWS)));
    }
    return this.writer;
  }

  private caveats(): Caveat[] {
    const { rounded, bracketed, shortYear, timed } = this.findings;
    const message =
      `Values such as ${bracketed} were read as negative. types= can keep them as text.`;
    const signs = bracketed === undefined ? undefined : { code: "ambiguous", message };
    const lost = rounded === undefined ? undefined : lostDigits(rounded, "datetime");
    const century = shortYear === undefined ? undefined : {
      code: "ambiguous",
      message: `Years of two digits, as in ${shortYear}, were read as 1969 to 2068. ` +
        "add_months(date, -1200) goes back a century.",
    };
    const example = mayStartWithYear(this.findings);
    const year = example === undefined || this.habits.dates.basis === "stated" ? undefined : {
      code: "ambiguous",
      message: `Values such as ${example} were read with the year last. If it comes first, ` +
        `add dates=ymd; if this is right, add ${this.notations[0].option}.`,
    };
    const times = timed === undefined ? undefined : {
      code: "lossy",
      message: `Values such as ${timed} lost their time of day. The type datetime keeps it.`,
    };
    return [this.doubt(), year, lost, times, signs, century]
      .filter((caveat) => caveat !== undefined);
  }

  /** Every value fitted two notations, and nothing else in the file chose between them. */
  private doubt(): Caveat | undefined {
    const { doubtful, settled } = this.findings;
    const { option = "", type } = this.notations[0];
    const habit = isTemporal(type) ? this.habits.dates : this.habits.decimal;
    // Nobody who writes commas between fields means a thousand by 1.234.
    const isPlain = option === "decimal=point" && habit.basis === "likely" &&
      !doubtful?.includes(",");
    const isKnown = habit.basis === "stated" || habit.basis === "shown";
    if (doubtful === undefined || settled || isKnown || isPlain) {
      return undefined;
    }
    const readings: Readonly<Record<string, string>> = {
      "dates=dmy": "with the day first. If the month comes first, add dates=mdy",
      "dates=mdy": "with the month first. If the day comes first, add dates=dmy",
      "decimal=point": "with a point as the decimal mark. If that is a comma, add decimal=comma",
      "decimal=comma": "with a comma as the decimal mark. If that is a point, add decimal=point",
    };
    const message = `Values such as ${doubtful} can be read two ways. They were read ` +
      `${readings[option]}; if this is right, add ${option}.`;
    return { code: "ambiguous", message };
  }
}
