/** Puts a model's replies beside the rows that they answer. */
import type { Caveat } from "../../chain/artifacts.ts";
import type { Json } from "../../chain/canonical.ts";
import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { NO_ANSWER, UNLOCATED } from "../../script/model-use.ts";
import { groundsIn, restingOn } from "../../table/grounds.ts";
import { takeRows } from "../../table/rows.ts";
import { loadColumn } from "../../table/scan.ts";
import { type Column, columnInMemory, freeName, inMemory, type Table } from "../../table/table.ts";
import { type Vector, vectorOf } from "../../table/vector.ts";
import type { Context } from "../command.ts";
import { ANSWER, type AnswerRow, rowsOfAnswer } from "./answer-rows.ts";
import { textsOf } from "./passages.ts";
import type { PromptInput } from "./prompt-input.ts";
import { type Place, quoteFinder } from "./quotes.ts";
import type { Reply } from "./requests.ts";

/** A row of the output. */
type Line = {
  readonly row: number;
  readonly pass: number;
  readonly values: AnswerRow;
  readonly failure?: string;
  readonly place?: Place;
};

const MOST_ANSWER_COLUMNS = 500;

const WHOLE_NUMBER = /^(?:0|[1-9]\d{0,14})$/;

const QUOTE_COLUMNS = ["original_quote", "quote_start", "quote_end"];

const NOT_FOUND: readonly Caveat[] = [
  { code: UNLOCATED, message: "The model's quote is not in the text that it was given." },
];

const isStatementId = ({ name }: Column) => name === "statement_id";

const quoteOf = ({ values }: Pick<Line, "values">) => textOf(values.get("quote") ?? null);

function textOf(value: Json): string | null {
  const text = typeof value === "string" ? value.toWellFormed() : JSON.stringify(value);
  return value === null || value === "" ? null : text;
}

function linesOf(input: PromptInput, replies: readonly (readonly Reply[])[]): Line[] {
  const columns = input.table.columns.map(({ name }) => name.toLowerCase());
  return input.rows.flatMap(({ text }, row): Line[] => {
    let find: ReturnType<typeof quoteFinder> | undefined;
    const lines = replies[row].flatMap(({ text: answer, failure }, pass): Line[] =>
      failure !== undefined
        ? [{ row, pass, failure, values: new Map() }]
        : rowsOfAnswer(answer).map((values) => {
          const quote = quoteOf({ values });
          const place = text && quote ? (find ??= quoteFinder(text, columns))(quote) : undefined;
          return { row, pass, values, place };
        })
    );
    return replies[row].length === 0 ? [{ row, pass: 0, values: new Map() }] : lines;
  });
}

/** Numbers or truth values if all are, and else text. */
function vectorOfValues(values: readonly Json[]): Vector {
  const present = values.filter((value) => value !== null && value !== "");
  const are = (test: (value: Json) => boolean) => present.length > 0 && present.every(test);
  const type = are((value) => typeof value === "boolean")
    ? "boolean"
    : are(Number.isSafeInteger)
    ? "integer"
    : are(Number.isFinite)
    ? "number"
    : "text";
  const scalarOf = (value: Json) =>
    type === "text" || value === null || value === "" ? textOf(value) : Number(value);
  return vectorOf(type, values.map(scalarOf));
}

function caveatsOn(lines: readonly Line[], of: (line: Line) => readonly Caveat[] | undefined) {
  const caveats = new Map(lines.flatMap((line, at) => {
    const list = of(line);
    return list ? [[at, list] as const] : [];
  }));
  return caveats.size > 0 ? caveats : undefined;
}

function answerColumns(lines: readonly Line[], hasSource: boolean): Column[] {
  const names = new Set(lines.flatMap(({ values }) => [...values.keys()]));
  if (names.size > MOST_ANSWER_COLUMNS) {
    throw new ProblemError(`The answers have ${counted(names.size, "different column")}.`, {
      mend: "Name the columns that you want in the instructions.",
    });
  }
  const failures = caveatsOn(
    lines,
    ({ failure }) => failure ? [{ code: "unanswered", message: failure }] : undefined,
  );
  const column = (
    name: string,
    valueOf: (line: Line) => Json | undefined,
    more?: typeof failures,
  ) =>
    columnInMemory(name, {
      ...vectorOfValues(lines.map((line) => valueOf(line) ?? null)),
      caveats: failures || more ? new Map([...failures ?? [], ...more ?? []]) : undefined,
    });
  const isLocated = hasSource && names.has("quote");
  const lost = caveatsOn(lines, (line) => quoteOf(line) && !line.place ? NOT_FOUND : undefined);
  const own = ["iteration", "instruction", "original_text", ...isLocated ? QUOTE_COLUMNS : []];
  const given = [...names.size > 0 ? names : [ANSWER]].map((name) =>
    isLocated && name === "quote"
      ? column(name, (line) => line.place?.quote ?? quoteOf(line), lost)
      : column(
        own.includes(name) ? freeName(`answer_${name}`, names) : name,
        ({ values }) => values.get(name),
      )
  );
  const offset = (end: "start" | "end") => (line: Line) =>
    quoteOf(line) && (line.place?.[end] ?? 0);
  return !isLocated ? given : [
    ...given,
    column("original_quote", quoteOf),
    column("quote_start", offset("start"), lost),
    column("quote_end", offset("end"), lost),
  ];
}

/**
 * Marks are text, but ids that would load as whole numbers must join to those. A list of such ids,
 * where a quote was not found, is then missing.
 */
function vectorOfIds(ids: readonly (string | null)[]): Vector {
  return ids.every((id) => id === null || id.split(",").every((one) => WHOLE_NUMBER.test(one)))
    ? vectorOf("integer", ids.map((id) => id === null || id.includes(",") ? null : Number(id)))
    : vectorOf("text", ids);
}

/** In place of a chunk's list of ids, the id of the one statement that the quote is from. */
async function withIndexes(columns: readonly Column[], lines: readonly Line[]): Promise<Column[]> {
  const result = [...columns];
  const indexes = lines.map(({ place }) => place?.index);
  for (const name of new Set(indexes.flatMap((index) => index?.column ?? []))) {
    const at = result.findIndex((column) => column.name === name);
    const before = at === -1 ? [] : await textsOf(result[at]);
    const ids = vectorOfIds(
      indexes.map((index, row) => index?.column === name ? index.value : before[row] ?? null),
    );
    const caveats = at === -1 ? undefined : (await loadColumn(result[at])).caveats;
    result[at === -1 ? result.length : at] = {
      ...result[at],
      ...columnInMemory(name, { ...ids, caveats }),
    };
  }
  return result;
}

/** `text` becomes `original_text`, and so with each column whose name the output needs. */
function renamed(columns: readonly Column[], needed: ReadonlySet<string>): Column[] {
  const taken = new Set(needed);
  const movesOn = new Set([...needed, ANSWER]);
  // What an earlier prompt was sent makes room for what this one was.
  if (columns.some(({ name }) => name === ANSWER)) {
    movesOn.add("original_text");
  }
  return columns.map((column) => {
    const name = freeName(
      movesOn.has(column.name) ? `original_${column.name}` : column.name,
      taken,
    );
    taken.add(name);
    return { ...column, name };
  });
}

function tellOf(lines: readonly Line[], { rows }: PromptInput, { tell }: Context): void {
  const failed = lines.filter(({ failure }) => failure !== undefined);
  if (failed.length > 0) {
    const text = `${NO_ANSWER} ${counted(failed.length, "row")}. Row ${failed[0].row + 1} of the ` +
      `input: ${failed[0].failure} Retry them alone in the app, or with cairn refresh --failed.`;
    tell({ level: "warning", text });
  }
  const blank = rows.filter(({ passes }) => passes.length === 0).length;
  if (blank > 0) {
    tell({ level: "info", text: `Sent nothing for ${counted(blank, "blank row")}.` });
  }
  const empty = rows.length - new Set(lines.map(({ row }) => row)).size;
  if (empty > 0) {
    tell({
      level: "info",
      text: `Left out ${counted(empty, "row")} whose answer is an empty table.`,
    });
  }
  const lost = lines.filter((line) => rows[line.row].text && quoteOf(line) && !line.place);
  if (lost.length > 0) {
    const text = `Could not find ${counted(lost.length, "quote")} in the text. ` +
      "There quote_start and quote_end are 0.";
    tell({ level: "warning", text });
  }
}

/**
 * A chunk lists its sources, but not whose each statement is. A claim would count for them all, and
 * a thread would run from one to another.
 */
async function tellIfMixed(columns: readonly Column[], lines: readonly Line[], { tell }: Context) {
  const column = columns.find(({ name }) => name === "source_id");
  const sources = column ? await textsOf(column) : [];
  const isListed = (at: number) => /,\S/.test(sources[at] ?? "");
  const mixed = lines.filter(({ place }, at) => place?.index && isListed(at)).length;
  if (mixed > 0) {
    const text = `For ${counted(mixed, "quote")}, source_id lists all the sources of the chunk, ` +
      "so counts of sources and threads would be wrong. Keep sources apart with: " +
      "group by source_id :: chunk";
    tell({ level: "warning", text });
  }
}

export async function promptTable(
  input: PromptInput,
  replies: readonly (readonly Reply[])[],
  model: string,
  context: Context,
): Promise<Table> {
  const lines = linesOf(input, replies);
  tellOf(lines, input, context);
  const rows = Int32Array.from(lines, ({ row }) => row);
  const grounds = await groundsIn(input.sent);
  const madeBy = [{
    code: "model-made",
    message: `The model ${model} made this. It may be wrong.`,
  }];
  const hasSource = input.rows.some(({ text }) => text !== undefined);
  let answers = answerColumns(lines, hasSource)
    .map((column) => restingOn({ ...column, caveats: madeBy }, grounds, rows));
  const taken = await takeRows(input.table, rows, inMemory(context));
  const lower = taken.columns.map((column) => ({ ...column, name: column.name.toLowerCase() }));
  const originals = await withIndexes(lower, lines);
  await tellIfMixed(originals, lines, context);
  // The id of a quote's statement is known better than the model may say it.
  if (answers.some(({ name }) => name === "quote_start") && originals.some(isStatementId)) {
    answers = answers.map((one) =>
      isStatementId(one) ? { ...one, name: `answer_${one.name}` } : one
    );
  }
  const iteration = columnInMemory(
    "iteration",
    vectorOf("integer", lines.map(({ pass }) => pass + 1)),
  );
  const instructions = lines.map(({ row, pass }) => input.rows[row].passes[pass] ?? null);
  const instruction = columnInMemory("instruction", vectorOf("text", instructions));
  const needed = new Set([iteration, instruction, ...answers].map(({ name }) => name));
  const columns = [iteration, ...renamed(originals, needed), ...answers, instruction];
  return { rows: lines.length, columns };
}
