/** Reads delimited text, streaming from bytes to columns. */
import type { Caveat } from "../chain/artifacts.ts";
import type { Message } from "../chain/objects.ts";
import { scratchSpace, type Space } from "../table/scratch.ts";
import { isBlank, type Workspace } from "../table/table.ts";
import { totalsRemarks } from "./advice.ts";
import { assemble, type Reading, type ReadOptions } from "./assemble.ts";
import { readAsText } from "./charset.ts";
import { DELIMITER_NAMES, headingRemarks, type Layout, layoutOf } from "./csv-layout.ts";
import { Tokenizer, type Tokens } from "./csv-tokens.ts";
import type { FieldBatch } from "./fields.ts";
import { counted } from "../chain/counted.ts";
import { headOf, inWindows, LONGEST_ROW_BYTES, type Source } from "./source.ts";

const SAMPLE_BYTES = 64 * 1024;

/** The rows with more or fewer fields than the header. */
type Ragged = { count: number; firstLine?: number };

export function readCsv(
  file: Source,
  options: ReadOptions,
  workspace: Workspace,
): Promise<Reading> {
  return readAsText(file, options.encoding, async (source) => {
    const layout = await detectLayout(source, options);
    const { delimiter, skip, header, first, habits } = layout;
    let tokenizer = new Tokenizer(delimiter, skip);
    let ragged: Ragged = { count: 0 };

    async function* batches(): AsyncGenerator<FieldBatch> {
      tokenizer = new Tokenizer(delimiter, skip);
      ragged = { count: 0 };
      const space = scratchSpace();
      let from = Number(header);
      const parse = (bytes: Uint8Array, isLast: boolean) => tokenizer.tokenize(bytes, isLast);
      for await (const tokens of inWindows(source, parse, () => `Line ${tokenizer.line}`)) {
        if (tokens.rows > 0) {
          yield fieldsOf(tokens, from, first, ragged, space);
          from = 0;
        }
      }
    }

    const names = header ? first : first.map(() => "");
    const records = { batches, names, habits, size: source.size };
    const { table, found, messages } = await assemble(records, options.types, workspace);
    // Spreadsheets save the empty columns that were once formatted.
    const last = table.columns.findLastIndex((column, index) => names[index] || !isBlank(column));
    return {
      table: { ...table, columns: table.columns.slice(0, Math.max(last, 0) + 1) },
      found: [
        `delimiter=${DELIMITER_NAMES[delimiter] ?? delimiter}`,
        `header=${header}`,
        ...skip > 0 ? [`skip=${skip}`] : [],
        ...found,
      ],
      messages: [
        ...remarks(layout, options, tokenizer, ragged),
        ...messages,
        ...await totalsRemarks(table),
      ],
    };
  });
}

/** The sample grows until it holds a few rows, however long they are. */
async function detectLayout(source: Source, options: ReadOptions): Promise<Layout> {
  for (let size = SAMPLE_BYTES;; size *= 8) {
    const head = await headOf(source, size);
    const isWhole = head.length < size;
    const rows = () =>
      new Tokenizer(",", options.skip ?? 0).tokenize(head.slice(), false).batch.rows;
    if (isWhole || size >= LONGEST_ROW_BYTES || rows() > 10) {
      return layoutOf(head, isWhole, options);
    }
  }
}

function fieldsOf(
  tokens: Tokens,
  from: number,
  first: readonly string[],
  ragged: Ragged,
  space: Space,
): FieldBatch {
  const firsts = tokens.firsts.subarray(from);
  const rows = tokens.rows - from;
  const named = first.findLastIndex((field) => field !== "") + 1;
  const caveats = new Map<number, readonly Caveat[]>();
  const isEmpty = (field: number) => tokens.starts[field] === tokens.ends[field];
  let width = first.length;
  const regular = countRegular(firsts, rows, first.length);
  for (let row = regular; row < rows; row++) {
    let count = firsts[row + 1] - firsts[row];
    while (count > first.length && isEmpty(firsts[row] + count - 1)) {
      count--;
    }
    if (count < named || count > first.length) {
      const message = `This row has ${counted(count, "field")}, where the first has ${named}.`;
      caveats.set(row, [{ code: "ragged", message, scope: "row" }]);
      ragged.count++;
      ragged.firstLine ??= tokens.lines[from + row];
      width = Math.max(width, count);
    }
  }
  const picked = space(8 * rows);
  const starts = new Int32Array(picked, 0, rows);
  const ends = new Int32Array(picked, 4 * rows, rows);
  return {
    rows,
    width,
    size: tokens.size,
    placeOf: (row) => `line ${tokens.lines[from + row]}`,
    column(index) {
      if (regular === rows && index < width) {
        pickEvery(width, firsts[0] + index, tokens, starts, ends);
      } else {
        pickColumn(tokens, firsts, index, starts, ends);
      }
      // A column that only ragged rows have may appear in any batch, so it carries none of these.
      const isMarked = caveats.size > 0 && index < first.length;
      return { bytes: tokens.bytes, starts, ends, caveats: isMarked ? caveats : undefined };
    },
  };
}

/** How many rows from the first have this many fields. */
function countRegular(firsts: Int32Array, rows: number, width: number): number {
  let row = 0;
  while (row < rows && firsts[row + 1] - firsts[row] === width) {
    row++;
  }
  return row;
}

function pickEvery(
  step: number,
  field: number,
  { starts: allStarts, ends: allEnds }: Tokens,
  starts: Int32Array,
  ends: Int32Array,
): void {
  for (let row = 0; row < starts.length; row++, field += step) {
    starts[row] = allStarts[field];
    ends[row] = allEnds[field];
  }
}

function pickColumn(
  tokens: Tokens,
  firsts: Int32Array,
  index: number,
  starts: Int32Array,
  ends: Int32Array,
): void {
  const { starts: allStarts, ends: allEnds } = tokens;
  for (let row = 0; row < starts.length; row++) {
    const field = firsts[row] + index;
    const isPresent = field < firsts[row + 1];
    starts[row] = isPresent ? allStarts[field] : 0;
    ends[row] = isPresent ? allEnds[field] : 0;
  }
}

function remarks(
  layout: Layout,
  options: ReadOptions,
  tokenizer: Tokenizer,
  ragged: Ragged,
): Message[] {
  const messages = headingRemarks(layout, options, "line");
  const say = (text: string) => messages.push({ level: "info", text });
  const warn = (text: string) => messages.push({ level: "warning", text });
  if (ragged.count > 0) {
    warn(
      `Kept ${counted(ragged.count, "row")} with too few or too many fields, each with a caveat. ` +
        `The first is on line ${ragged.firstLine}.`,
    );
  }
  if (tokenizer.blankRows > 0) {
    say(`Skipped ${counted(tokenizer.blankRows, "blank row")}.`);
  }
  if (tokenizer.trimmed) {
    say("Removed spaces around values that are not in quotes.");
  }
  return messages;
}
