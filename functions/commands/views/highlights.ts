/** The quotes of a table of causal links, marked in the statements that they are taken from. */
import { ProblemError } from "../../chain/problem.ts";
import { textRowsOf } from "../../table/row-texts.ts";
import { columnNamed, findColumn, type Table } from "../../table/table.ts";
import { escaped, escapedLine } from "./markdown.ts";

export type Link = {
  readonly id: string;
  /** Code points from 0; the end is not part of the quote. */
  readonly start: number;
  readonly end: number;
  readonly summary: string;
};

const DESCRIBED = [["cause", "from_label"], ["effect", "to_label"], ["sentiment", "sentiment"]];

/** By `statement_id`. Links without ids are numbered from 1. */
export async function linksIn(table: Table, name: string): Promise<Map<string, Link[]>> {
  const needed = ["statement_id", "quote_start", "quote_end"]
    .map((column) => columnNamed(table, column, ` in ${name}`));
  const described = [["link_id", "link_id"], ...DESCRIBED].flatMap(([label, usual]) => {
    const column = findColumn(table, usual) ?? findColumn(table, label);
    return column ? [{ ...column, name: label }] : [];
  });
  const links = new Map<string, Link[]>();
  let number = 0;
  for await (const rows of textRowsOf({ ...table, columns: [...needed, ...described] })) {
    for (const [statement, start, end, ...values] of rows) {
      const parts = new Map(described.map((column, at) => [column.name, values[at]]));
      const id = parts.get("link_id") ?? String(number + 1);
      const summary = [...new Map([["link_id", id], ...parts]).set("link_id", id)]
        .flatMap(([label, value]) => value === null ? [] : `${label}: ${value}`).join(", ");
      if (Number.isNaN(Number(start) + Number(end))) {
        throw new ProblemError(`quote_start and quote_end in ${name} must be numbers.`);
      }
      if (statement !== null) {
        const known = links.get(statement) ?? [];
        known.push({ id, start: Number(start), end: Number(end), summary });
        links.set(statement, known);
      }
      number++;
    }
  }
  return links;
}

/** Emphasis cannot cross a line's end, and within a word it must start and end with a letter. */
function bold(text: string): string {
  return text.replace(/[\p{L}\p{N}](?:.*[\p{L}\p{M}\p{N}])?/gu, "**$&**");
}

/** Quotes are in bold, each after its link's id. Where they overlap, the next id stands inside. */
export function highlighted(text: string, links: readonly Link[]): string {
  const letters = [...text];
  const quotes = links.filter(({ start, end }) => start < end && start < letters.length);
  const ends = quotes.flatMap(({ start, end }) => [start, Math.min(end, letters.length)]);
  const cuts = [...new Set([0, ...ends, letters.length])].sort((one, other) => one - other);
  const isQuoted = (at: number) => quotes.some(({ start, end }) => start <= at && at < end);
  let result = "";
  let quoted = "";
  cuts.slice(0, -1).forEach((from, at) => {
    const ids = quotes.filter(({ start }) => start === from).map(({ id }) =>
      `[${escapedLine(id)}] `
    );
    const piece = escaped(letters.slice(from, cuts[at + 1]).join(""));
    if (ids.length > 0 || !isQuoted(from)) {
      result += bold(quoted) + ids.join("");
      quoted = "";
    }
    if (isQuoted(from)) {
      quoted += piece;
    } else {
      result += piece;
    }
  });
  return result + bold(quoted);
}
