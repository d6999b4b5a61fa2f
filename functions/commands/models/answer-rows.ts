/** Reads a model's answer as rows, if it holds JSON or a Markdown table. */
import type { Json } from "../../chain/canonical.ts";

export type AnswerRow = ReadonlyMap<string, Json>;

/** The column of an answer that is not a table. */
export const ANSWER = "text";

const FENCE = /^ {0,3}`{3,}[ \t]*(\w*)[^\n]*\n([^]*?)(?:^ {0,3}`{3,}|(?![^]))/m;

/** What `[1] Smith` and `[laughs]` do not start with. */
const JSON_START = /^(?:\{\s*["'}]|\[\s*[{["\]])/;
const RECORDS_START = /(?:\[\s*)?\{\s*"/;
const STRING_OR_BRACKET = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]/g;

const TABLE_RULE = /^[\s|:]*-[\s|:-]*$/;
const PLAIN_NUMBER = /^-?(?:0|[1-9]\d{0,14})(?:\.\d+)?$/;

function parsed(text: string): Json | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Without the thinking that some models put first. */
function answerIn(reply: string): string {
  return reply.replace(/^\s*<think>[^]*?<\/think>/, "").trim();
}

/** Where the JSON that `text` starts with ends. A remark after it may have brackets of its own. */
function endOfJson(text: string): number {
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(STRING_OR_BRACKET)) {
    depth += Number("[{".includes(token)) - Number("]}".includes(token));
    if (depth === 0) {
      return RECORDS_START.test(text.slice(index)) ? lastCloser(text) : index + 1;
    }
  }
  return lastCloser(text);
}

const lastCloser = (text: string) => text.lastIndexOf(text[0] === "[" ? "]" : "}") + 1;

/** The part of an answer that is meant as JSON, without its fence and the remarks around it. */
function jsonIn(answer: string): { text: string; isSure: boolean } | undefined {
  const [, tag = "", fenced = ""] = FENCE.exec(answer) ?? [];
  const body = tag === "json" || JSON_START.test(fenced.trim()) ? fenced.trim() : answer;
  const isSure = JSON_START.test(body) || tag === "json";
  const start = isSure ? 0 : body.search(RECORDS_START);
  const end = start + endOfJson(body.slice(start));
  // A list that follows a remark is meant as JSON, and a `{"` within a sentence may not be.
  const startsLine = start > 0 && /(?:\n|:)\s*$/.test(body.slice(Math.max(0, start - 20), start));
  return start === -1 || !(isSure || startsLine || body[start] === "[")
    ? undefined
    : { text: body.slice(start, end), isSure: isSure || startsLine };
}

/** One value, or objects one after the other, as in JSON Lines. */
function valueIn(json: string): Json | undefined {
  return parsed(json) ?? parsed(json && `[${json.replace(/\}\s*\n\s*\{/g, "},{")}]`);
}

/** Such an answer is a failure, and so can be asked for again. */
export function isBrokenJson(reply: string): boolean {
  const json = jsonIn(answerIn(reply));
  return json !== undefined && json.isSure && valueIn(json.text) === undefined;
}

const isRecord = (value: unknown): value is Readonly<Record<string, Json>> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

function rowOf(entries: readonly (readonly [string, Json])[]): AnswerRow {
  return new Map(
    entries.map(([name, value], at) => [
      name.trim().toLowerCase().toWellFormed() || `column_${at + 1}`,
      value,
    ]),
  );
}

function rowsOfJson(value: Json): AnswerRow[] {
  if (Array.isArray(value)) {
    const [head, ...rest] = value;
    const isGrid = rest.length > 0 &&
      value.every((item) => Array.isArray(item) && item.length === head.length);
    return isGrid
      ? rest.map((item) => rowOf(head.map((name: Json, at: number) => [String(name), item[at]])))
      : value.map((item) => rowOf(isRecord(item) ? Object.entries(item) : [[ANSWER, item]]));
  }
  const entries = isRecord(value) ? Object.entries(value) : [[ANSWER, value] as const];
  const lists = entries.flatMap(([name, list]) => Array.isArray(list) ? [{ name, list }] : []);
  // `{"topic": "…", "links": [{…}, {…}]}` is a row for each link.
  const tables = lists.filter(({ list }) =>
    list.every(isRecord) && (list.length > 0 || entries.length === 1)
  );
  if (tables.length === 1) {
    const others = entries.filter(([name]) => name !== tables[0].name);
    return tables[0].list.map((item) => rowOf([...others, ...Object.entries<Json>(item)]));
  }
  const isByColumn = lists.length > 0 && lists.length === entries.length &&
    lists.every(({ list }) => list.length === lists[0].list.length);
  return isByColumn
    ? lists[0].list.map((_, at) => rowOf(lists.map(({ name, list }) => [name, list[at]])))
    : [rowOf(entries)];
}

function cellsOf(line: string): string[] {
  return line.trim().replace(/^\||(?<!\\)\|$/g, "").split(/(?<!\\)\|/)
    .map((cell) => cell.trim().replaceAll("\\|", "|"));
}

function rowsOfMarkdown(answer: string): AnswerRow[] | undefined {
  const lines = answer.split("\n");
  const rule = lines.findIndex((line, at) =>
    line.includes("|") && lines[at - 1]?.includes("|") && TABLE_RULE.test(line)
  );
  if (rule === -1) {
    return undefined;
  }
  const names = cellsOf(lines[rule - 1]).map((name) => name.replace(/^\*\*(.*)\*\*$/, "$1"));
  const end = lines.findIndex((line, at) => at > rule && !line.includes("|"));
  const rows = lines.slice(rule + 1, end === -1 ? undefined : end).map(cellsOf);
  const isNumeric = names.map((_, at) =>
    rows.every((row) => !row[at] || PLAIN_NUMBER.test(row[at]))
  );
  const valueOf = (cell: string, at: number) => !cell ? null : isNumeric[at] ? Number(cell) : cell;
  return rows.map((row) => rowOf(names.map((name, at) => [name, valueOf(row[at], at)])));
}

/** An answer that is no table is one row, with its text. */
export function rowsOfAnswer(reply: string): AnswerRow[] {
  const answer = answerIn(reply);
  const json = jsonIn(answer);
  const value = json && valueIn(json.text);
  return value === undefined
    ? rowsOfMarkdown(answer) ?? [new Map([[ANSWER, answer]])]
    : rowsOfJson(value);
}
