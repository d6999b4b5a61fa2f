/** Splits a JSON list, or JSON Lines, into fields: a record a row, a key a column. */
import { ProblemError } from "../chain/problem.ts";
import type { DecimalMark } from "../table/read-number.ts";
import { MOST_COLUMNS } from "../table/table.ts";
import type { FieldBatch, Fields } from "./fields.ts";
import {
  BACKSLASH,
  CLOSE_LIST,
  COMMA,
  Incomplete,
  JsonScanner,
  minify,
  OPEN_LIST,
  OPEN_OBJECT,
  type Place,
  QUOTE,
  stringAt,
  unquote,
} from "./json-scanner.ts";
import type { Parsed } from "./source.ts";

/** The row, start and end of each value that a column has in a window. */
type Spans = number[];

const NULL = 0x6e;
const POINT = 0x2e;

export class JsonRecords {
  /** Where the next window starts. */
  origin: Place = { line: 1, column: 1 };
  /** Records that had one key twice. */
  repeats = 0;
  private stage: "start" | "first" | "list" | "lines" | "end" = "start";
  private rows = 0;
  private readonly names: string[];
  private readonly placed: number;
  /** Its strings have decimal commas, so its numbers are given them too. */
  private readonly hasCommas: boolean;
  private readonly indexes = new Map<string, number>();
  /** Records tend to have the same keys in the same order, which spares decoding them. */
  private readonly lastKeys: { bytes: Uint8Array; column: number }[] = [];

  /** New keys are added to `names`, of which the first `placed` name the places in a list. */
  constructor(names: string[], placed: number, decimal?: DecimalMark) {
    this.hasCommas = decimal === ",";
    this.placed = placed;
    this.names = names;
    names.forEach((name, index) => this.indexes.set(name, index));
  }

  parse(bytes: Uint8Array, isLast: boolean): Parsed<FieldBatch> {
    const scanner = new JsonScanner(bytes, isLast, this.origin);
    const columns: Spans[] = [];
    let rows = 0;
    let used = 0;
    try {
      while (this.next(scanner, isLast)) {
        this.record(scanner, rows, columns);
        this.stage = this.stage === "first" ? "list" : this.stage;
        rows++;
        used = scanner.at;
      }
      used = scanner.at;
    } catch (error) {
      if (!(error instanceof Incomplete)) {
        throw error;
      }
      this.stage = this.stage === "first" ? "start" : this.stage;
    }
    this.origin = scanner.placeAt(used);
    const above = this.rows;
    this.rows += rows;
    const batch: FieldBatch = {
      rows,
      width: this.names.length,
      size: used,
      placeOf: (row) => `record ${above + row + 1}`,
      column: (index) => {
        const fields = fieldsOf(bytes, columns[index] ?? [], rows);
        return this.hasCommas ? withDecimalCommas(fields) : fields;
      },
    };
    return { batch, used };
  }

  /** Moves to the next record, if there is one in this window. */
  private next(scanner: JsonScanner, isLast: boolean): boolean {
    if (this.stage === "start") {
      if (scanner.peek() === -1 && isLast) {
        throw new ProblemError("The file is empty.");
      }
      this.stage = scanner.take(OPEN_LIST) ? "first" : "lines";
    }
    if ((this.stage === "first" || this.stage === "list") && scanner.take(CLOSE_LIST)) {
      this.stage = "end";
    }
    if (this.stage === "list" && !scanner.take(COMMA)) {
      scanner.fail("a comma or ]");
    }
    if (this.stage === "end" && scanner.peek() !== -1) {
      scanner.fail("the end of the file");
    }
    return this.stage !== "end" && (this.stage !== "lines" || scanner.peek() !== -1);
  }

  private record(scanner: JsonScanner, row: number, columns: Spans[]): void {
    const add = (column: number) => {
      const spans = columns[column] ??= [];
      this.repeats += spans[spans.length - 3] === row ? 1 : 0;
      spans.push(row, scanner.value(), scanner.at);
    };
    const first = scanner.peek();
    if (first !== OPEN_OBJECT && first !== OPEN_LIST) {
      const start = scanner.value();
      if (first !== NULL) {
        scanner.at = start;
        add(this.columnNamed("value"));
      }
      return;
    }
    let position = 0;
    scanner.members((start, end) => {
      const key = scanner.bytes.subarray(start, end);
      add(first === OPEN_LIST ? this.columnAt(position) : this.columnOf(key, position));
      position++;
    });
  }

  private columnAt(position: number): number {
    return position < this.placed ? position : this.columnNamed(`column_${position + 1}`);
  }

  private columnOf(key: Uint8Array, position: number): number {
    const last = this.lastKeys[position];
    if (last?.bytes.length !== key.length || last.bytes.some((byte, at) => byte !== key[at])) {
      const column = this.columnNamed(stringAt(key, 0, key.length).toWellFormed());
      this.lastKeys[position] = { bytes: key.slice(), column };
    }
    return this.lastKeys[position].column;
  }

  private columnNamed(name: string): number {
    const column = this.indexes.get(name) ?? this.names.push(name) - 1;
    if (column >= MOST_COLUMNS) {
      throw new ProblemError(`The file has more than ${MOST_COLUMNS} different keys.`);
    }
    this.indexes.set(name, column);
    return column;
  }
}

/** A string becomes its text, and a list or object its JSON. */
function fieldsOf(bytes: Uint8Array, spans: Spans, rows: number): Fields {
  const starts = new Int32Array(rows);
  const ends = new Int32Array(rows);
  const isText = new Uint8Array(rows);
  // Spans past `rows` are of a record that the window cut short.
  for (let at = 0; at < spans.length && spans[at] < rows; at += 3) {
    const row = spans[at];
    const start = spans[at + 1];
    const end = spans[at + 2];
    const first = bytes[start];
    const isNested = first === OPEN_LIST || first === OPEN_OBJECT;
    const isEscaped = first === QUOTE && bytes.subarray(start, end).includes(BACKSLASH);
    const quotes = first === QUOTE && !isEscaped ? 1 : 0;
    isText[row] = Number(isNested || first === QUOTE);
    starts[row] = start + quotes;
    if (isEscaped || isNested) {
      ends[row] = (isEscaped ? unquote : minify)(bytes, start, end);
    } else {
      // null and NaN
      ends[row] = (first | 0x20) === NULL ? start : end - quotes;
    }
  }
  return { bytes, starts, ends, isText };
}

function withDecimalCommas(fields: Fields): Fields {
  const { bytes, starts, ends, isText } = fields;
  starts.forEach((start, row) => {
    const at = isText?.[row] ? -1 : bytes.subarray(start, ends[row]).indexOf(POINT);
    if (at >= 0) {
      bytes[start + at] = COMMA;
    }
  });
  return fields;
}
